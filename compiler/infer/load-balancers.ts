// The access logs of AWS's load balancers.

import { plural } from "../../runtime/core/printable.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { UNREPORTED } from "../../runtime/core/values/faults.js";
import { BALANCERS, BalancerLine } from "../../runtime/formats/logs/load-balancer.js";
import { EXTRA_FIELDS } from "../library/formats/combined.js";
import { BALANCER_FIELDS, sourceOf } from "../library/formats/load-balancer.js";
import type { LogField } from "../library/formats/log-format.js";
import type { Draft } from "./draft.js";
import type { Sample } from "./sample.js";
import { extentOf } from "./sample.js";

const TITLES = { alb: "an Application", elb: "a Classic", nlb: "a Network" };
/** What the manual for that kind of balancer calls a field. */
const OWN_NAMES: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  elb: { target: "backend" },
  nlb: { target: "destination", ssl_cipher: "tls_cipher", ssl_protocol: "tls_protocol_version" },
};

function typeOf({ holds, names: [name = ""] }: LogField): string {
  if (holds !== "number") return holds === "time" ? "TIMESTAMP" : "STRING";
  return /_(?:processing|response)_time$/.test(name) ? "DOUBLE" : /_bytes$|_time$/.test(name) ? "BIGINT" : "INT";
}

export function draftLoadBalancer(samples: readonly Sample[], lines: readonly Bytes[]): Draft | undefined {
  const log = new BalancerLine(UNREPORTED.orSkip("line"));
  const read = lines.flatMap((line) => (log.parse(line) ? [{ line, count: log.count }] : []));
  if (2 * read.length <= lines.length) return undefined;
  const kinds = (["alb", "elb", "nlb"] as const).filter((kind) =>
    read.some(({ line }) => BALANCERS[kind].start.test(line)),
  );
  const [format = "alb"] = kinds;
  const sources = new Set(["time", ...kinds.flatMap((kind) => BALANCERS[kind].fields)]);
  const fields = [...sources].flatMap((source) =>
    BALANCER_FIELDS.filter(({ part }) => typeof part === "string" && sourceOf(part) === source),
  );
  const renames = Object.entries((kinds.length === 1 && OWN_NAMES[format]) || {});
  const nameOf = ({ names: [name = ""] }: LogField): string =>
    renames.reduce((own, [from, to]) => own.replace(from, to), name);
  const longest = read.reduce((most, { count }) => Math.max(most, count), 0);
  const extras = Math.min(EXTRA_FIELDS, longest - BALANCERS[format].fields.length);
  const others = lines.length - read.length;
  return {
    summary: `The access log of ${TITLES[format]} Load Balancer, judged by ${extentOf(samples, lines.length, "line")}.`,
    format,
    columns: [
      ...fields.map((field) => ({ name: nameOf(field), type: typeOf(field) })),
      ...Array.from({ length: extras }, (_, index) => ({ name: `extra${index + 1}`, type: "STRING" })),
    ],
    properties: [],
    notes: others === 0 ? [] : [`${plural(others, "line")} in the sample will be rejected, as no such line.`],
  };
}
