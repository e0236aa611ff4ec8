// A large file's first reading is put off while its windows are few. The rows must not show whether, or when, it was made.

import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { query } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";

const START = 1_700_000_040_000;
const MINUTE = 60_000;
const FORMAT = "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts')";
const SELECT = "SELECT k, count(*) FROM s GROUP BY k, date_trunc('minute', ts)";

/** One event in a thousand belongs far back. */
function eventsOf(count, keysAt) {
  const random = randomSource(7);
  return times(count, (index) => [
    START + 20 * (random.chance(0.001) ? random.below(index) : index),
    random.below(keysAt(index)),
    random.below(1e9).toString(36),
  ]);
}

function countsOf(events) {
  const counts = new Map();
  for (const [time, key] of events) {
    const group = `${Math.floor(time / MINUTE)} ${key}`;
    counts.set(group, (counts.get(group) ?? 0) + 1);
  }
  return [...counts].map(([group, count]) => `${group.split(" ")[1]}\t${count}`).sort();
}

const textOf = (events) => events.map((event) => `${event.join(",")}\n`).join("");
const run = (data, options, select = SELECT) =>
  query("ts TIMESTAMP, k INT, pad STRING", select, data, { format: FORMAT, ...options });

test.each([
  ["never needed", () => 5],
  ["needed at once", () => 1e6],
  ["needed halfway", (index) => (index < 100_000 ? 5 : 1e6)],
])("windows count every event if the first reading is %s", async (_, keysAt) => {
  const events = eventsOf(260_000, keysAt);
  // --strict makes the first reading at the start.
  const [flow, eager] = await Promise.all([run(textOf(events)), run(textOf(events), { args: ["--strict"] })]);
  expect(flow).toMatchObject({ code: 0, stderr: "" });
  expect(flow.stdout === eager.stdout).toBe(true);
  expect(flow.rows.sort().join() === countsOf(events).join()).toBe(true);
});

test("a union's windows come among its other rows", async () => {
  const data = textOf(eventsOf(120_000, () => 5));
  const select = `${SELECT} UNION ALL SELECT k, 0 FROM s WHERE pad LIKE 'aa%'`;
  const [flow, eager] = await Promise.all([run(data, {}, select), run(data, { args: ["--strict"] }, select)]);
  expect(flow.code).toBe(0);
  expect(flow.rows).toEqual(eager.rows);
});

test("the windows before the damage in a gzip file are written", async () => {
  const whole = gzipSync(textOf(eventsOf(500_000, () => 5)), { level: 1 });
  const cut = whole.subarray(0, 3_000_000);
  expect(whole.length).toBeGreaterThan(cut.length);
  const [flow, eager] = await Promise.all([run(cut), run(cut, { args: ["--strict"] })]);
  expect(flow.code).toBe(1);
  expect(flow.rows.length).toBeGreaterThan(0);
  expect(flow.rows).toEqual(eager.rows);
});
