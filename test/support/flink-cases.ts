// The scripts that every back end is tried on.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { CompileError, compileForFlink } from "../../compiler/index.js";
import { ROOT, read } from "./folders.js";

export const CONFORMANCE = join(ROOT, "test/conformance");

const scriptsIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => file.endsWith(".sql"))
    .map((file) => join(folder, file))
    .sort();

export const CONFORMANCE_QUERIES = scriptsIn("test/conformance").filter((path) => !path.includes("/errors/"));
export const EXAMPLES = scriptsIn("examples");

export function errorsOf(script, options) {
  try {
    compileForFlink(script, options);
    return [];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.diagnostics.filter(({ severity }) => severity === "error");
  }
}

/** The manual's table of those that the Flink target refuses: the path of each, and the error's message. */
export const REFUSALS = Array.from(
  read(ROOT, "docs/flink.md").matchAll(/^\| `((?:examples|test)\/\S+\.sql)` \| (.*?) \|/gm),
  (row) => row.slice(1),
);
export const REFUSED = new Map(REFUSALS);
