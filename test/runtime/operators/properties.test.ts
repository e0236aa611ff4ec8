import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { text } from "../../model/values.js";
import { randomScript } from "../../model/windowed-queries.js";
import { linesOf } from "../../support/folders.js";
import { rounds, SCALED } from "../../support/long-run.js";
import { typeErrors } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { bytesSource, simulate } from "../../support/simulation.js";

async function agreesWithModel(seed, { disorder, twice, prefix, silences = [] }) {
  const random = randomSource(seed);
  const { sql, streams, queries } = randomScript(random, disorder);
  const pause = async () => {
    if (silences.length > 0) await flow.pass(random.pick(silences));
    for (let turns = random.below(40); turns > 0; turns--) await null;
  };
  const sources = streams.map(({ name, text }) => [
    name,
    bytesSource(pieces(Buffer.from(text), random, random.pick([20, 300, 9000])), { twice, pause }),
  ]);
  const flow = simulate(prefix + sql, Object.fromEntries(sources));
  const context = `seed ${seed}\n${sql}\n`;
  expect(await flow.ended, context + flow.stderr).toBe(0);
  // After a silence, rows may be missing if the flow has said so, and continuous ones may run past the end.
  if (silences.length > 0 && (flow.stderr.includes(" is late") || sql.includes("output=true"))) return 0;
  expect(flow.stderr, context).not.toContain(" is late");

  const lines = linesOf(flow.stdout);
  for (const { name, columns, rows } of queries) {
    const own =
      queries.length === 1
        ? lines
        : lines.filter((line) => line.startsWith(`all_${name}\t`)).map((line) => line.slice(name.length + 5));
    const printedTimes = own.slice(1).map((line) => Number.parseInt(line, 10));
    const expected = rows.map(({ time, values }) =>
      [time, ...values.map((value, index) => text(value, columns[index].type))].join("\t"),
    );
    expect(own.slice(1).toSorted(), `${context}${name}`).toEqual(expected.toSorted());
    expect(printedTimes, context).toEqual(printedTimes.toSorted((a, b) => a - b));
  }
  return queries.at(-1).rows.length;
}

test.each([
  ["in order, with no slack", { disorder: 0, twice: false, prefix: "\\set flumebase.slack.time=0\n" }],
  ["out of order by as much as the slack", { disorder: 60, twice: false, prefix: "\\set flumebase.slack.time=60\n" }],
  ["out of order by as much as the default slack", { disorder: 200, twice: false, prefix: "" }],
  ["from files in any order", { disorder: 1e12, twice: true, prefix: "" }],
])("random windows and joins agree with the naive model: %s", SCALED, async (label, options) => {
  let withRows = 0;
  for (let round = 0; round < rounds(6, 150); round++)
    withRows += Math.sign(await agreesWithModel(label.length * 10_000 + round, options));
  expect(withRows).toBeGreaterThan(rounds(1, 75));
});

test("whatever silences there are, the rows are exact unless an event is reported late", SCALED, async () => {
  const options = {
    disorder: 20,
    twice: false,
    prefix: "\\set flumebase.slack.time=20\n\\set flumebase.idle.time=100\n",
    silences: [0, 0, 0, 50, 150, 400],
  };
  const count = rounds(10, 500);
  let compared = 0;
  for (let seed = 0; seed < count; seed++) compared += Math.sign(await agreesWithModel(seed, options));
  expect(compared).toBeGreaterThan(rounds(0, 50));
});

test("their TypeScript passes tsc --strict", SCALED, async () => {
  expect(
    await typeErrors(times(rounds(10, 80), (seed) => translate(randomScript(randomSource(seed), 0).sql).typescript)),
  ).toBe("");
});

test(
  "late events are missing from the rows already given, count in the rest, and are all reported",
  SCALED,
  async () => {
    for (let seed = 0; seed < rounds(20, 300); seed++) {
      const random = randomSource(seed);
      const [step, count, ahead, slack] = [10, 1 + random.below(12), random.pick([0, 0, 2]), random.pick([0, 25])];
      const continuous = random.chance(0.5);
      let clock = 1000;
      const events = times(80, () => {
        clock += random.below(12);
        return {
          time: clock - (random.chance(0.25) ? random.below(150) : 0),
          key: random.below(3),
          value: random.below(100),
        };
      });

      // Each row is calculated from the events that had come when the watermark passed the end of its last bucket.
      const bucketOf = ({ time }) => Math.floor(time / step) * step;
      const watermarks = events.map(
        (_, index) => Math.max(...events.slice(0, index + 1).map(({ time }) => time)) - slack,
      );
      const inTime = (bucket) => events.filter((_, index) => watermarks[index] < bucket + (ahead + 1) * step);
      const expected = times(250, (index) => 700 + index * step).flatMap((bucket) =>
        [0, 1, 2].flatMap((key) => {
          const covered = inTime(bucket).filter(
            (event) =>
              event.key === key && bucketOf(event) > bucket - count * step && bucketOf(event) <= bucket + ahead * step,
          );
          const given =
            bucket <= Math.max(...events.map(bucketOf)) &&
            covered.some((event) => continuous || bucketOf(event) === bucket);
          return given
            ? [[bucket, key, covered.length, Math.max(...covered.map(({ value }) => value))].join("\t")]
            : [];
        }),
      );
      const late = events.filter((event, index) => watermarks[index] >= bucketOf(event) + step);

      const sql = `CREATE STREAM s (ts TIMESTAMP, k INT, v INT) FROM FILE 's' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
      \\set flumebase.slack.time=${slack}
      \\set flumebase.aggregation.buckets=${count + ahead}
      \\set flumebase.aggregation.continuous.output=${continuous}
      SELECT k, count(*), max(v) FROM s GROUP BY k
      OVER RANGE BETWEEN INTERVAL ${count * step} MILLISECONDS PRECEDING AND INTERVAL ${ahead * step} MILLISECONDS FOLLOWING`;
      const data = Buffer.from(events.map((event) => `${Object.values(event)}\n`).join(""));
      const flow = simulate(sql, { s: bytesSource(pieces(data, random, 200), { twice: true }) });
      await flow.ended;
      expect(flow.rows.toSorted(), `seed ${seed}`).toEqual(expected.toSorted());
      expect(Number(/summary: (\d+) late/.exec(flow.stderr)?.[1] ?? 0), `seed ${seed}`).toBe(late.length);
    }
  },
);
