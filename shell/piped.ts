import { once } from "node:events";
import { MAX_SCRIPT_LENGTH } from "../compiler/language/limits.js";
import { standardOutput } from "../runtime/connectors/file/destination.js";
import { printable } from "../runtime/core/printable.js";
import type { Settings } from "../runtime/core/settings.js";
import { markedEncoding, UTF8 } from "../runtime/formats/framing/encodings.js";
import type { Layout } from "../runtime/node/tables/pinned-lines.js";
import { canRedraw, PinnedLines } from "../runtime/node/tables/pinned-lines.js";
import { type Entry, EntryReader } from "./entries.js";
import type { Screen } from "./screen.js";
import { Shell } from "./shell.js";

/** The shell on a script from standard input. It goes on after a mistake, and resolves to whether there was none. */
export async function runPiped(settings: Settings, stop: AbortSignal): Promise<boolean> {
  const stdout = standardOutput();
  const broken = new AbortController();
  let pinned: PinnedLines | undefined;
  function pin(layout: Layout): void {
    pinned ??= new PinnedLines();
    pinned.pin(layout);
  }
  const screen: Screen = {
    terminal: stdout.terminal,
    print: (text) => stdout.write(text).catch((error) => broken.abort(error)),
    printError: (text) => void process.stderr.write(printable(text)),
    pin: canRedraw() ? pin : undefined,
  };
  const shell = new Shell(settings, screen, true);
  async function runAll(): Promise<void> {
    await shell.begin();
    for await (const entry of entriesOf(process.stdin)) {
      if (!shell.quitting) await shell.run(entry);
      if (shell.quitting) return;
    }
  }
  try {
    await Promise.race([runAll(), once(stop, "abort"), once(broken.signal, "abort")]);
  } finally {
    shell.quitting = true;
    await shell.disconnect();
  }
  broken.signal.throwIfAborted();
  return !shell.failed;
}

async function* entriesOf(input: AsyncIterable<Buffer>): AsyncGenerator<Entry> {
  const reader = new EntryReader();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let [rest, count] = ["", 0];
  function* read(line: string): Generator<Entry> {
    count++;
    if (line.includes("\ufffd"))
      throw new Error(`line ${count} of the script is not ${decoder?.encoding.toUpperCase()}; save it as UTF-8`);
    yield* reader.read(line.replace(/\r$/, ""));
  }
  for await (const chunk of input) {
    decoder ??= new TextDecoder(markedEncoding(chunk) ?? UTF8);
    const lines = (rest + decoder.decode(chunk, { stream: true })).split("\n");
    rest = lines.pop() as string;
    for (const line of lines) yield* read(line);
    if (rest.length > MAX_SCRIPT_LENGTH)
      throw new Error(`line ${count + 1} of the script is over the limit of ${MAX_SCRIPT_LENGTH} characters`);
  }
  yield* read(rest + (decoder?.decode() ?? ""));
  yield* reader.finish();
}
