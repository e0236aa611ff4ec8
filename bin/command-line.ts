import { createRequire } from "node:module";
import type { Argv, Options } from "yargs";
import { UsageError } from "../runtime/core/errors.js";

const load = createRequire(import.meta.url);
/** Its CommonJS build is one file, and loads in half the time. */
const yargs: (args: readonly string[]) => Argv = load("yargs/yargs");
const MANIFEST = "rtsqlc/package.json";
export const PACKAGE: { path: string; version: string } = {
  path: load.resolve(MANIFEST),
  version: load(MANIFEST).version,
};

export function parseOptions(
  args: readonly string[],
  usage: string,
  options: Record<string, Options>,
): Record<string, unknown> {
  const values = yargs(args)
    .parserConfiguration({
      "camel-case-expansion": false,
      "dot-notation": false,
      "greedy-arrays": false,
      "parse-positional-numbers": false,
    })
    .locale("en")
    .usage(usage)
    .options(options)
    .strictOptions()
    .alias("help", "h")
    .version(PACKAGE.version)
    // The usage has its own line breaks.
    .wrap(null)
    .fail((message) => {
      throw new UsageError(message.replace(/\s*\n\s*/g, " "));
    })
    .parseSync();
  const repeated = Object.keys(options).find((name) => Array.isArray(values[name]) && !options[name]?.array);
  if (repeated !== undefined) throw new UsageError(`--${repeated} is given twice`);
  return values;
}
