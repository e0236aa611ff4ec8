import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inBench, ROOT } from "../../support/folders.mjs";
import { scriptFor } from "../../support/scripts.mjs";

export const duckdb = {
  title: "DuckDB",
  // Its Avro reader is an extension that must be downloaded.
  takes: ({ format, isRowPattern }) => format !== "avro" && !isRowPattern,
  prepare(task, output) {
    const { definitions, select } = scriptFor("duckdb", task);
    const settings = readFileSync(inBench("engines/duckdb/settings.sql"), "utf8");
    writeFileSync(
      `${output}.sql`,
      `${settings}${definitions}COPY (\n${select}\n) TO '${output}' (FORMAT csv, HEADER false);\n`,
    );
    return { command: [process.execPath, inBench("engines/duckdb/run.mjs"), `${output}.sql`] };
  },
  version: () => JSON.parse(readFileSync(join(ROOT, "package.json"))).devDependencies["@duckdb/node-api"].split("-")[0],
};
