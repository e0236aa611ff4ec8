import { createReadStream, fstatSync } from "node:fs";
import type { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { inputName, streamName } from "../compiler/infer/draft.js";
import { infer } from "../compiler/infer/index.js";
import { causeOf } from "../runtime/core/errors.js";
import { printableLine } from "../runtime/core/printable.js";

/** How long standard input is read after its first bytes, since it may be following a log and never end. */
const TIMEOUT_MILLIS = 2000;

async function* chunksOf(stream: Readable, path: string): AsyncGenerator<Buffer | undefined> {
  const chunks = stream[Symbol.asyncIterator]();
  let pause: Promise<undefined> = new Promise(() => {});
  try {
    for (let first = true; ; first = false) {
      const next = await Promise.race([chunks.next(), pause]);
      if (next?.done) return;
      if (first && path === "-") pause = setTimeout(TIMEOUT_MILLIS, undefined, { ref: false });
      yield next?.value;
    }
  } catch (error) {
    throw new Error(`cannot read ${inputName(path)}: ${causeOf(error)}`);
  } finally {
    stream.destroy();
  }
}

/** Prints the statement, and the command that gives its first rows. */
export async function runInfer(path: string): Promise<void> {
  const { statement, doubt } = await infer(path, chunksOf(path === "-" ? process.stdin : createReadStream(path), path));
  if (doubt !== undefined && !process.stdout.isTTY)
    console.error(printableLine(`${inputName(path)}: warning: ${doubt}`));
  const name = streamName(path);
  const command = `${path === "-" ? "... | " : ""}rtsqlc run ${name}.sql -e 'SELECT * FROM ${name} LIMIT 10'`;
  process.stdout.write(`${statement}\n-- With this saved as ${name}.sql, try: ${command}\n`);
  if (process.stderr.isTTY && fstatSync(1).isFile()) console.error(`If that is saved as ${name}.sql, try: ${command}`);
}
