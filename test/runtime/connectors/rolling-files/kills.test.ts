// Flows that are killed at one call on a file after another.
import { expect, test } from "vitest";
import { duckdb } from "../../../support/duckdb.js";
import { rounds, SCALED } from "../../../support/long-run.js";
import { sqlString } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { events, everything, published, streamFrom } from "../../../support/rolled-files.js";
import { ALWAYS, site } from "../../../support/state.js";

const COUNT = 60_000;
const INPUT = { "in.txt": events(COUNT, 200) };
const scriptFor = (spec) => `${streamFrom("FILE 'in.txt'")} SELECT n, word FROM s INTO SINK ${sqlString(spec)}`;

/** Runs the flow to its end, with a kill a little further on each time. `check` is called after each. */
async function runWithKills(place, seed, check) {
  const random = randomSource(seed);
  for (let kills = 0; ; kills++) {
    const fault =
      kills < rounds(6, 60) ? { at: 1 + random.below(rounds(90, 30)), only: String.raw` \.|snapshot` } : undefined;
    const flow = await place.run([ALWAYS], { fault });
    await check();
    if (flow.code === 0) return kills;
    expect(flow.code, flow.stderr).toBe("SIGKILL");
  }
}

test.each([
  ["alone", 'files("out/%H.csv.gz", maxSize="64kB")'],
  ["in a fan-out", '[files("out/%H.csv.gz", maxSize="64kB"), null]'],
])("%s, only the files of an undisturbed run ever appear, and in the end all of them", SCALED, async (_, spec) => {
  const [calm, place] = [await site(scriptFor(spec), INPUT), await site(scriptFor(spec), INPUT)];
  await calm.run([], { state: [] });
  const expected = published(calm.path("out"));
  const numbers = Object.values(expected).flatMap((text) =>
    text
      .split("\n")
      .slice(1, -1)
      .map((line) => Number.parseInt(line, 10)),
  );
  expect(numbers).toEqual(times(COUNT, (n) => n));

  const kills = await runWithKills(place, 1, () => expect(expected).toMatchObject(published(place.path("out"))));
  expect(kills).toBeGreaterThan(2);
  expect(published(place.path("out"))).toEqual(expected);
  expect(everything(place.path("out"))).toEqual(Object.keys(expected));
  expect(everything(place.path("state/staged-0-0"))).toEqual([]);
});

test("Parquet files hold each row once", SCALED, async () => {
  const place = await site(scriptFor('files("out/%{word}-%H.parquet", maxSize="50kB")'), INPUT);
  expect(await runWithKills(place, 2, () => {})).toBeGreaterThan(2);
  const totals = await duckdb(
    `SELECT count(*)::INT, count(DISTINCT n)::INT, bool_and(word = 'w' || n % 3) FROM '${place.path("out")}/*.parquet'`,
  );
  expect(totals).toEqual([[COUNT, COUNT, true]]);
});

test("without --state, a new run over a file does not publish what a killed one had staged", async () => {
  const place = await site(scriptFor('files("out/%F.csv")'), INPUT);
  expect(await place.run([], { state: [], fault: { at: 1, only: "write .*tmp" } })).toMatchObject({ code: "SIGKILL" });
  expect(await place.run([], { state: [] })).toMatchObject({ code: 0, stderr: "" });
  expect(everything(place.path("out"))).toEqual(["2024-03-01.csv"]);
});
