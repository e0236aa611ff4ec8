// The access logs of AWS's load balancers. Each line shows which kind wrote it.

import { excerpt } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { EventBatch } from "../events/batch.js";
import { closingQuote, QUOTE, SPACE, unescaped } from "./quoting.js";
import type { RequestPart } from "./request-line.js";
import { partOfRequest } from "./request-line.js";

const TIMINGS = "request_processing_time target_processing_time response_processing_time";
const EXCHANGE = `client target ${TIMINGS} elb_status_code target_status_code received_bytes sent_bytes request`;

export interface BalancerLayout {
  readonly start: RegExp;
  readonly fields: readonly string[];
  /** How many fields even the oldest lines have. AWS adds others at the end. */
  readonly least: number;
}

function layout(start: RegExp, oldest: string, later: string): BalancerLayout {
  return { start, fields: `${oldest} ${later}`.split(" "), least: oldest.split(" ").length };
}

export const BALANCERS: Readonly<Record<"alb" | "elb" | "nlb", BalancerLayout>> = {
  alb: layout(
    /^[a-z][a-z\d]* \d{4}-\d\d-\d\dT[^ ]+ [^ ]+ [^ ]+ [^ ]+ -?\d/,
    `type time elb ${EXCHANGE} user_agent ssl_cipher ssl_protocol target_group_arn`,
    "trace_id domain_name chosen_cert_arn matched_rule_priority request_creation_time actions_executed redirect_url " +
      "error_reason target_port_list target_status_code_list classification classification_reason conn_trace_id " +
      "transformed_host transformed_uri request_transform_status",
  ),
  elb: layout(
    /^\d{4}-\d\d-\d\dT[^ ]+ [^ ]+ [^ ]+:\d+ [^ ]+ -?\d/,
    `time elb ${EXCHANGE}`,
    "user_agent ssl_cipher ssl_protocol",
  ),
  nlb: layout(
    /^[a-z]+ \d+\.\d+ \d{4}-\d\d-\d\dT/,
    "type version time elb listener client target connection_time tls_handshake_time received_bytes sent_bytes " +
      "incoming_tls_alert chosen_cert_arn chosen_cert_serial ssl_cipher ssl_protocol tls_named_group domain_name",
    "alpn_fe_protocol alpn_be_protocol alpn_client_preference_list tls_connection_creation_time",
  ),
};

const KINDS = Object.values(BALANCERS).map((kind) => ({
  ...kind,
  places: new Map(kind.fields.map((name, at) => [name, at])),
}));
type Kind = (typeof KINDS)[number];

/** Each part is cut out only when it is asked for. */
export class BalancerLine {
  private line: Bytes = "";
  private kind = KINDS[0] as Kind;
  /** Where each field ends. */
  private readonly ends: number[] = [];

  constructor(private readonly fault: Fault<null>) {}

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    if (this.parse(events.body())) return true;
    const problem = this.kind.start.test(this.line)
      ? "is cut short"
      : "is not a line of an AWS load balancer's access log";
    this.fault.raise(`${excerpt(showBytes(this.line))} ${problem}`, "For another layout, use EVENT FORMAT 'regex'.");
    return false;
  }

  parse(line: Bytes): boolean {
    const { ends } = this;
    this.line = line;
    const kind = this.kind.start.test(line) ? this.kind : KINDS.find(({ start }) => start.test(line));
    if (kind === undefined) return false;
    this.kind = kind;
    ends.length = 0;
    for (let at = 0; at < line.length; at++) {
      at = line.charCodeAt(at) === QUOTE ? endOfQuotedField(line, at) : line.indexOf(" ", at);
      if (at === CUT_SHORT) return false;
      if (at < 0) at = line.length;
      ends.push(at);
    }
    return ends.length >= kind.least;
  }

  /** How many fields the line has. */
  get count(): number {
    return this.ends.length;
  }

  /** Undefined if this kind of balancer, or a line as old as this one, lacks the field. */
  field(name: string): Bytes | undefined {
    return this.at(this.kind.places.get(name) ?? -1);
  }

  /** A field after the last that is known. */
  extra(index: number): Bytes | undefined {
    return this.at(this.kind.fields.length + index);
  }

  /** Of a field such as `10.0.0.1:80`. An IPv6 address may be in brackets. */
  address(name: string): Bytes | undefined {
    return this.field(name)?.replace(/^\[|\]?:\d*$/g, "");
  }

  port(name: string): Bytes | undefined {
    return /:(\d{1,5})$/.exec(this.field(name) ?? "")?.[1];
  }

  request(part: RequestPart): Bytes | undefined {
    return partOfRequest(this.field("request")?.replace(/ - ?$/, ""), part);
  }

  private at(index: number): Bytes | undefined {
    const { line, ends } = this;
    const [start, end] = [index > 0 ? (ends[index - 1] as number) + 1 : 0, ends[index]];
    if (end === undefined) return undefined;
    if (line.charCodeAt(start) !== QUOTE) return line.slice(start, end);
    const text = line.slice(start + 1, end - 1);
    // Only this list has each of its items quoted.
    return this.kind.fields[index] === "alpn_client_preference_list" ? text.replaceAll('","', ",") : unescaped(text);
  }
}

const CUT_SHORT = -2;

/** Classic balancers do not escape a quote in a value, so only one before a space ends the field. */
function endOfQuotedField(line: Bytes, start: number): number {
  for (let at = closingQuote(line, start); at >= 0; at = closingQuote(line, at)) {
    if (at + 1 === line.length || line.charCodeAt(at + 1) === SPACE) return at + 1;
  }
  return CUT_SHORT;
}
