// node run.mjs script.sql: runs a script in DuckDB, with one thread.
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";

const instance = await DuckDBInstance.create(":memory:", { threads: "1", autoinstall_known_extensions: "false" });
await (await instance.connect()).run(readFileSync(process.argv[2], "utf8"));
