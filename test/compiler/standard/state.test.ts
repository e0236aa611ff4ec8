import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { STREAMING, WHOLE } from "../../model/standard-queries.js";
import {
  declarations,
  duckdbRows,
  filesOf,
  linesOf,
  scriptOf,
  standardTables,
  writtenRows,
} from "../../model/standard-tables.js";
import { oneIn, sampled } from "../../support/long-run.js";
import { eventually } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { ALWAYS, site, withoutResuming } from "../../support/state.js";

/** Each stream in several files, between any two of which there can be a checkpoint. */
function inPieces(tables) {
  const [files, sources] = [filesOf(tables), {}];
  for (const name of ["hits", "logins", "tags"]) {
    const { rows } = tables[name];
    const size = Math.ceil(rows.length / 7);
    for (let piece = 0; piece < 7; piece++)
      files[`${name}-${piece}.txt`] = linesOf(rows.slice(piece * size, (piece + 1) * size));
    sources[name] = `LOCAL FILE '${name}-*.txt'`;
  }
  return { files, sources };
}

sampled(Object.entries({ ...STREAMING, ...WHOLE }), oneIn(3))(
  "killed again and again, %s give DuckDB's rows",
  async (_, queries) => {
    const random = randomSource(queries.length);
    const tables = standardTables(random, { isOrdered: true });
    const { files, sources } = inPieces(tables);
    const flow = await site(declarations(tables, sources) + scriptOf(queries, "."), files);
    let kills = -1;
    for (let code = null; code !== 0; kills++) {
      const run = await flow.run([ALWAYS], {
        fault: { at: 3 + random.below(4) + (kills >> 2), only: "rename snapshot" },
      });
      ({ code } = run);
      expect([0, "SIGKILL"], run.stderr).toContain(code);
    }
    expect(kills).toBeGreaterThan(1);
    expect(writtenRows(queries, flow.cwd)).toEqual(await duckdbRows(queries, tables));
  },
);

sampled(Object.entries(STREAMING), oneIn(3, 2))(
  "stopped in the middle of a live source, %s go on where they were",
  async (_, queries) => {
    const tables = standardTables(randomSource(5), { isOrdered: true });
    const counter = `SELECT id FROM hits INTO SINK 'text("seen", "csv")';`;
    const flow = await site(
      declarations(tables, { hits: "SOURCE 'stdin()'" }) + scriptOf(queries, ".") + counter,
      filesOf(tables),
    );
    const { rows } = tables.hits;
    for (const end of [40, 80]) {
      const running = flow.start();
      running.child.stdin.write(linesOf(rows.slice(end - 40, end)));
      await eventually(() => expect(flow.lines("seen")).toHaveLength(1 + end));
      running.child.kill("SIGTERM");
      await running.ended;
    }
    const { code, stderr } = await flow.run([], { stdin: linesOf(rows.slice(80)) });
    expect([code, withoutResuming(stderr)]).toEqual([0, ""]);
    expect(writtenRows(queries, flow.cwd)).toEqual(await duckdbRows(queries, tables));
  },
);

const COUNTS = "CREATE STREAM s (k INT) FROM LOCAL FILE 'in.txt'; SELECT k, count(*) AS n FROM s GROUP BY k ORDER BY k";

test("an answer in a file is replaced when its input has grown", async () => {
  const flow = await site(COUNTS, { "in.txt": "1\n2\n1\n" }, ["--output=out", "--format=csv"]);
  await flow.run();
  flow.append("in.txt", times(3, () => "2\n").join(""));
  expect([(await flow.run()).code, flow.read("out").split(/\s+/)]).toEqual([0, ["k,n", "1,2", "2,4", ""]]);
});

test("an answer that has been printed is not continued", async () => {
  const flow = await site(COUNTS, { "in.txt": "1\n" });
  await flow.run();
  flow.append("in.txt", "1\n");
  const { code, stderr } = await flow.run();
  expect([code, stderr]).toEqual([1, expect.stringContaining("Remove the folder of --state")]);
  rmSync(flow.path("state"), { recursive: true });
  expect((await flow.run(["--format=json"])).stdout).toBe('{"k":1,"n":2}\n');
});
