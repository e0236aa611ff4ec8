// node run.mjs script.sql [threads]: runs a script in DuckDB, by default with one thread.
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";

const [script, threads = "1"] = process.argv.slice(2);
const instance = await DuckDBInstance.create(":memory:", { threads, autoinstall_known_extensions: "false" });
await (await instance.connect()).run(readFileSync(script, "utf8"));
