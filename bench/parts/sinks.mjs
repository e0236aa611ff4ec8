// Web hits that a flow writes to PostgreSQL, and to files that roll.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../dist/compiler/index.js";
import { hitsFile } from "../data/inputs.mjs";
import { WORK } from "../support/folders.mjs";
import { freePort } from "../support/listening.mjs";
import { measure } from "../support/measure.mjs";
import { PASSWORD, startPostgres } from "../support/postgres.mjs";
import { scriptFor } from "../support/scripts.mjs";
import { medians } from "../support/statistics.mjs";
import { atLeast } from "../support/targets.mjs";

export async function sinks({ events, rounds }) {
  const count = Math.round(events / 5);
  const [flow, state, out] = ["sinks.js", "sinks-state", "sinks-out"].map((name) => join(WORK, name));
  const { definitions } = scriptFor("rtsql", { query: "filter", format: "hits" });
  const { javascript } = await compile(`${definitions} SELECT * FROM hits`, { with: ["files", "parquet", "postgres"] });
  writeFileSync(flow, javascript);
  const database = startPostgres(await freePort());
  process.env.PGPASSWORD = PASSWORD;

  function rowsASecond(title, sink, more, check = () => {}) {
    const runs = Array.from({ length: rounds }, () => {
      for (const folder of [state, out]) rmSync(folder, { recursive: true, force: true });
      database.sql("DROP TABLE IF EXISTS hits");
      const run = measure({ command: [process.execPath, flow, "--input", hitsFile(count), "--output", sink, ...more] });
      check();
      return run;
    });
    const { wall, cpu, megabytes } = medians(runs);
    const thousands = (seconds) => (1000 * Math.round(count / seconds / 1000)).toLocaleString("en");
    console.log(
      `${title}: ${thousands(wall)} rows a second, ${thousands(cpu)} a CPU second, in ${megabytes.toFixed(0)} MB`,
    );
    return count / wall;
  }

  function checkTable() {
    if (Number(database.sql("SELECT count(*) FROM hits")) !== count)
      throw new Error("the table has the wrong number of rows");
  }

  const targets = [];
  try {
    for (const [how, more] of [
      ["", []],
      [" with --state", ["--state", state]],
    ]) {
      const rate = rowsASecond(`PostgreSQL${how}`, `postgres("${database.url}", "hits")`, more, checkTable);
      targets.push(atLeast(`Rows a second into PostgreSQL${how}`, rate, 100_000, "rows"));
      for (const ending of ["jsonl", "jsonl.gz", "parquet"])
        rowsASecond(`${ending}${how}`, `files("${out}/%F/%H.${ending}")`, more);
    }
  } finally {
    database.remove();
    for (const folder of [state, out]) rmSync(folder, { recursive: true, force: true });
  }
  return targets;
}
