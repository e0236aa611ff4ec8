// QUERIES=500 with `npm run test:long` tries so many flows, and SEED=n others.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { applyChanges } from "../../model/changes.js";
import { randomQuery } from "../../model/random-queries.js";
import { STREAMING, WHOLE } from "../../model/standard-queries.js";
import {
  declarations,
  duckdbRows,
  filesOf,
  linesOf,
  rowsIn,
  scriptOf,
  standardTables,
  writtenRows,
} from "../../model/standard-tables.js";
import { scratch } from "../../support/folders.js";
import { oneIn, rounds, SCALED, sampled } from "../../support/long-run.js";
import { eventually, runFlow, typeErrors } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { bytesSource, liveSource, load, simulate } from "../../support/simulation.js";
import { ALWAYS, site } from "../../support/state.js";

const emitting = (queries, clause = "") => queries.map((query) => `${[query].flat()[0]}\nEMIT CHANGES ${clause}`);

/** Compares the table that each query's file of changes adds up to. Gives how many updates and deletes there were. */
function expectAsWholeInput(expected, { outputs }, folder) {
  let changes = 0;
  for (const [index, { query, rows }] of expected.entries()) {
    const written = rowsIn(readFileSync(join(folder, `${index}.csv`), "utf8")).map((row) => row.split(" | "));
    changes += written.filter(([op]) => op !== "insert").length;
    const table = () => applyChanges(written, outputs[index].changes.key).map((row) => row.join(" | "));
    expect(table, query).not.toThrow();
    expect(table().sort(), query).toEqual(rows.toSorted());
  }
  return changes;
}

/** Sends the rows of both streams a few at a time, with rounds between. Gives how many updates and deletes there were. */
async function runLive(queries, tables, random, expected) {
  const folder = scratch();
  const script =
    declarations(tables, { hits: "NODE 'hits'", logins: "NODE 'logins'" }) + scriptOf(emitting(queries), folder);
  const sources = Object.fromEntries(
    Object.entries(filesOf(tables)).map(([name, text]) => [
      name,
      () => bytesSource([Buffer.from(text)], { twice: true }),
    ]),
  );
  const live = { hits: liveSource(), logins: liveSource() };
  const read = new Set(load(script).inputs.map(({ stream }) => stream));
  const flow = simulate(script, { ...sources, ...live }, [
    "--set=flumebase.slack.time=60000",
    "--set=flumebase.idle.time=600000",
  ]);
  const left = Object.entries(live).flatMap(([name, source]) =>
    read.has(name) ? { source, rows: [...tables[name].rows] } : [],
  );
  while (left.some(({ rows }) => rows.length > 0)) {
    for (const { source, rows } of left) {
      const lines = Buffer.from(linesOf(rows.splice(0, random.below(8))))
        .toString("latin1")
        .split("\n")
        .slice(0, -1);
      if (lines.length > 0) await source.send(...lines);
    }
    await flow.pass(random.pick([0, 200, 1100]));
  }
  for (const { source } of left) await source.end();
  expect(await flow.ended, flow.stderr).toBe(0);
  return expectAsWholeInput(expected ?? (await duckdbRows(queries, tables)), load(script), folder);
}

test("the changes of random queries add up to DuckDB's rows", { ...SCALED, timeout: 1_800_000 }, async () => {
  let changes = 0;
  for (let seed = 0; seed < rounds(4, 25, "QUERIES"); seed++) {
    const random = randomSource(seed);
    const queries = times(12, () => randomQuery(random));
    changes += await runLive(queries, standardTables(random, { count: 40 }), random);
  }
  expect(changes).toBeGreaterThan(50);
});

test("so do those of random queries over the last minutes", { ...SCALED, timeout: 1_800_000 }, async () => {
  const END = "2024-03-30 23:57:00.000";
  let changes = 0;
  for (let seed = 0; seed < rounds(4, 20, "QUERIES"); seed++) {
    const random = randomSource(1000 + seed);
    const tables = standardTables(random, { count: 40 });
    for (const name of ["hits", "logins"]) tables[name].rows.at(-1)[1] = END;
    const range = () =>
      random.pick([
        "ts > now() - INTERVAL '3 minutes'",
        "ts >= now() - INTERVAL '200 seconds' AND ts < now() - INTERVAL '1 minute'",
        "ts <= now() - INTERVAL '2 minutes'",
      ]);
    const queries = times(12, () => {
      const query = randomQuery(random).replace(
        /\b(hits|logins)(?= t\d)/g,
        (name) => `(SELECT * FROM ${name} WHERE ${range()})`,
      );
      return [query, query.replaceAll("now()", `TIMESTAMP '${END}'`)];
    });
    changes += await runLive(queries, tables, random);
  }
  expect(changes).toBeGreaterThan(50);
});

const GROUPS = Object.entries({ ...STREAMING, ...WHOLE });

test.each(GROUPS)("%s add up to DuckDB's rows", async (_, queries) => {
  const random = randomSource(queries.length);
  await runLive(queries, standardTables(random, { isOrdered: true }), random);
});

test("FlumeBase's windows add up to the rows that they give when they close", async () => {
  const random = randomSource(3);
  const tables = standardTables(random);
  const queries = [
    "TUMBLE INTERVAL 2 MINUTES",
    "HOP INTERVAL 5 MINUTES EVERY INTERVAL 2 MINUTES",
    "HOP INTERVAL 1 MINUTE EVERY INTERVAL 3 MINUTES",
    "HOP INTERVAL 3 WEEKS EVERY INTERVAL 2 WEEKS",
    "HOP INTERVAL 1 YEAR EVERY INTERVAL 5 MONTHS",
    "SESSION INTERVAL 30 SECONDS",
  ].flatMap((window) => [
    `SELECT window_start(), window_end(), path, sum(bytes), count(DISTINCT who) FROM hits GROUP BY path OVER ${window}`,
    `SELECT max(n) FROM (SELECT count(*) AS n FROM hits GROUP BY who OVER ${window}) OVER TUMBLE INTERVAL 5 MINUTES`,
    ...(window.startsWith("SESSION")
      ? []
      : [
          `SELECT who, count(*) AS n FROM hits GROUP BY who OVER ${window} ORDER BY n DESC LIMIT 2 OFFSET 1`,
          `SELECT DISTINCT count(*) / 3 FROM hits GROUP BY who OVER ${window}`,
        ]),
  ]);
  const folder = scratch();
  await runFlow(declarations(tables) + scriptOf(queries, folder), { files: filesOf(tables) });
  await runLive(queries, tables, random, writtenRows(queries, folder));
});

const TAILED = { hits: `SOURCE 'tail("live.txt")'` };

sampled(GROUPS, oneIn(4))("killed again and again, %s add up to DuckDB's rows", async (_, all) => {
  const random = randomSource(all.length);
  const tables = standardTables(random);
  const head = declarations(tables, TAILED);
  // A log never ends, so a step that waits for late events would keep its last rows back.
  const waits = (query) => load(head + emitting([query])).steps.some(({ lines }) => /\bslack\b/.test(lines));
  const queries = all.filter((query) => !waits(query));
  const counter = `SELECT id FROM hits INTO SINK 'text("seen", "csv")';`;
  const script = head + scriptOf(emitting(queries, "EVERY INTERVAL 0 SECONDS"), ".") + counter;
  const flow = await site(script, { ...filesOf(tables), "live.txt": "" }, [ALWAYS]);
  const { rows } = tables.hits;
  const [expected, definition] = [await duckdbRows(queries, tables), load(script)];
  for (let end = 20; end <= rows.length; end += 20) {
    const running = flow.start();
    for (const last of [end - 10, end]) {
      flow.append("live.txt", linesOf(rows.slice(last - 10, last)));
      await eventually(() => expect(flow.lines("seen")).toHaveLength(1 + last));
    }
    // A stop would also come before the other files have been read.
    if (end === rows.length) await eventually(() => expectAsWholeInput(expected, definition, flow.cwd));
    running.child.kill(end < rows.length ? "SIGKILL" : "SIGTERM");
    await running.ended;
  }
  expectAsWholeInput(expected, definition, flow.cwd);
});

test("their programs are strict TypeScript", async () => {
  const random = randomSource(98);
  const head = declarations(standardTables(random), { hits: "NODE 'hits'", logins: "NODE 'logins'" });
  const scripts = times(4, () => head + scriptOf(emitting(times(5, () => randomQuery(random))), "out"));
  expect(await typeErrors(scripts.map((script) => translate(script).typescript))).toBe("");
});
