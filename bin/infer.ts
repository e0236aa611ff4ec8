import { createReadStream, existsSync, fstatSync, statSync } from "node:fs";
import { inputName, streamName } from "../compiler/infer/draft.js";
import { inferPath } from "../compiler/infer/files.js";
import type { Inference } from "../compiler/infer/index.js";
import { printableLine } from "../runtime/core/printable.js";
import { KeptPipe } from "./standard-input.js";

/** No flow follows, so a sample can be taken of a pipe too. */
async function inferAny(path: string, nested: boolean): Promise<Inference> {
  const isStream = path === "-" || path === "/dev/stdin" || (existsSync(path) && !statSync(path).isFile());
  if (!isStream) return inferPath(path, { nested }, {});
  const pipe = new KeptPipe(path === "-" ? process.stdin : createReadStream(path), inputName(path));
  return pipe.infer(path, { nested }).finally(() => pipe.close());
}

/** Prints the statement, and the command that gives its first rows. */
export async function runInfer({ path, nested }: { path: string; nested: boolean }): Promise<void> {
  const { statement, warnings } = await inferAny(path, nested);
  for (const warning of process.stdout.isTTY ? [] : warnings)
    console.error(printableLine(`${inputName(path)}: warning: ${warning}`));
  const name = streamName(path);
  const command = `${path === "-" ? "... | " : ""}rtsqlc run ${name}.sql -e 'SELECT * FROM ${name} LIMIT 10'`;
  process.stdout.write(`${statement}\n-- With this saved as ${name}.sql, try: ${command}\n`);
  if (process.stderr.isTTY && fstatSync(1).isFile()) console.error(`If that is saved as ${name}.sql, try: ${command}`);
}
