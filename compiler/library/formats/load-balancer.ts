import type { BALANCERS } from "../../../runtime/formats/logs/load-balancer.js";
import type { Code } from "../../codegen/code.js";
import { code, identifier } from "../../codegen/code.js";
import type { LogFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { EXTRA_FIELDS } from "./combined.js";
import type { FormatDefinition } from "./definition.js";
import type { LogField } from "./log-format.js";
import { logField, logFormat } from "./log-format.js";

const REQUEST_PARTS = ["method", "url", "path", "query", "protocol"];

/** A field goes by its name in AWS's manual for any kind of balancer, in Athena's tables, and in `combined`. */
export const BALANCER_FIELDS: readonly LogField[] = [
  logField("time ts timestamp", "time"),
  logField("type", "text"),
  logField("elb", "text"),
  logField("client_ip client ip", "text", "client address"),
  logField("client_port", "number", "client port"),
  logField("target_ip target backend_ip backend destination_ip destination", "text", "target address"),
  logField("target_port backend_port destination_port", "number", "target port"),
  logField("request_processing_time", "number"),
  logField("target_processing_time backend_processing_time", "number"),
  logField("response_processing_time client_response_time", "number"),
  logField("elb_status_code status elb_response_code", "number"),
  logField("target_status_code backend_status_code backend_response_code", "number"),
  logField("received_bytes", "number"),
  logField("sent_bytes bytes", "number"),
  logField("request", "text"),
  logField("method request_verb", "text"),
  logField("url request_url", "text"),
  logField("path", "text"),
  logField("query", "text"),
  logField("protocol request_proto", "text"),
  logField("user_agent agent", "text"),
  logField("ssl_cipher tls_cipher tls_cipher_suite", "text"),
  logField("ssl_protocol tls_protocol_version", "text"),
  logField("target_group_arn", "text"),
  logField("trace_id", "text"),
  logField("domain_name", "text"),
  logField("chosen_cert_arn cert_arn", "text"),
  logField("matched_rule_priority", "number"),
  logField("request_creation_time", "time"),
  logField("actions_executed", "list"),
  logField("redirect_url", "text"),
  logField("error_reason lambda_error_reason", "text"),
  logField("target_port_list", "list"),
  logField("target_status_code_list", "list"),
  logField("classification", "text"),
  logField("classification_reason", "text"),
  logField("conn_trace_id", "text"),
  logField("transformed_host", "text"),
  logField("transformed_uri", "text"),
  logField("request_transform_status", "text"),
  logField("version", "text"),
  logField("listener listener_id", "text"),
  logField("connection_time tcp_connection_time_ms", "number"),
  logField("tls_handshake_time tls_handshake_time_ms", "number"),
  logField("incoming_tls_alert", "anything"),
  logField("chosen_cert_serial certificate_serial", "text"),
  logField("tls_named_group tls_keyexchange", "text"),
  logField("alpn_fe_protocol", "text"),
  logField("alpn_be_protocol", "text"),
  logField("alpn_client_preference_list", "list"),
  logField("tls_connection_creation_time", "time"),
  ...Array.from({ length: EXTRA_FIELDS }, (_, index) => logField(`extra${index + 1}`, "anything", index)),
];

/** The field of the line that a column's part is read from. */
export function sourceOf(part: string): string {
  return REQUEST_PARTS.includes(part) ? "request" : (part.split(" ")[0] as string);
}

function textOf(line: Code, part: LogField["part"], { type }: Column): Code {
  if (typeof part === "number") return code`${line}.extra(${part})`;
  if (REQUEST_PARTS.includes(part)) return code`${line}.request(${part})`;
  const text = code`${line}.${identifier(part.split(" ")[1] ?? "field")}(${sourceOf(part)})`;
  // Some lists have spaces between their items, and some commas.
  return type.kind === "LIST" ? code`${text}?.replaceAll(" ", ",")` : text;
}

/** Each of the three reads the lines of all, since a line shows which it is. */
export function balancerFormat(name: keyof typeof BALANCERS): FormatDefinition<LogFormat> {
  return logFormat({
    name,
    reader: "BalancerLine",
    nullSequence: "-",
    fields: BALANCER_FIELDS,
    oneLineRows: true,
    ansi: "strip",
    listDelimiter: ",",
    textOf,
  });
}
