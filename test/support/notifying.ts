// Flows that are fed by hand, for the sinks that follow a changing table.
import { expect } from "vitest";
import { eventually } from "./programs.js";

/** Each line is `host,n`. `SUMS` has a row for a host while its numbers add up to more than 0. */
export const LIVE = "CREATE STREAM s (host STRING, n INT) FROM SOURCE 'stdin()';";
export const SUMS = "SELECT host, sum(n) AS total FROM s GROUP BY host HAVING total > 0";

export const feed = (flow, ...lines) => flow.child.stdin.write(lines.map((line) => `${line}\n`).join(""));

export async function metricsUrl(flow) {
  await eventually(() => expect(flow.stderr).toMatch(/serving rows at \S+\n/));
  return /serving rows at (\S+)/.exec(flow.stderr)[1];
}
