import { readFileSync } from "node:fs";
import { inBench } from "./folders.mjs";

const read = (...names) => readFileSync(inBench(...names), "utf8");

/** A whole script: the format's streams, and then the query. */
export const textOf = (dialect, { query, format }) =>
  read("streams", dialect, `${format}.sql`) + read("queries", dialect, `${query}.sql`);

/** The script's last statement, apart from those before it, so that an engine can send its rows to a file. */
export function scriptFor(dialect, task) {
  const text = textOf(dialect, task).replace(/;\s*$/, "");
  const last = text.lastIndexOf(";\n") + 2;
  return { definitions: text.slice(0, last), select: text.slice(last) };
}
