import { fstatSync } from "node:fs";
import { standardOutput } from "../connectors/file/destination.js";
import { openSource } from "../connectors/source-spec.js";
import { printableLine } from "../core/printable.js";
import type { Host } from "../engine/host.js";
import { exitProcess } from "./exit.js";
import { programFiles } from "./program-files.js";
import { ProgressLine } from "./progress-line.js";
import { withProgress } from "./progress-source.js";
import { V8_HEAP } from "./resources.js";

// A run within both limits has had no time to fill V8's heap, and `exitProcess` would add a third to it.
const BRIEF_RUN_BYTES = 1 << 16;
const BRIEF_RUN_MILLIS = 100;

export function repeat(millis: number, task: () => Promise<void>): () => void {
  const timer = setInterval(task, millis);
  return () => clearInterval(timer);
}

/** The first SIGINT or SIGTERM stops the flow cleanly, and a second ends it at once. SIGHUP reopens its files. */
export function processHost(): Host & { exit(code: number): void } {
  const stopping = new AbortController();
  const began = Date.now();
  let inputBytes = 0;
  let stderr: NodeJS.WriteStream | undefined;

  const errors = (): NodeJS.WriteStream => (stderr ??= process.stderr.on("error", () => {}));
  const hasTerminal = fstatSync(2).isCharacterDevice() && errors().isTTY;
  const progress =
    hasTerminal && process.env.TERM !== "dumb" ? new ProgressLine(errors(), () => performance.now()) : undefined;

  function log(line: string): void {
    progress?.erase();
    errors().write(`${printableLine(line)}\n`);
  }

  function onSignal(): void {
    if (stopping.signal.aborted) {
      log("error: stopped by a second signal before every row was written");
      exitProcess(1);
    }
    stopping.abort();
  }
  const stdout = standardOutput();
  const terminals = [...(stdout.terminal ? [1] : []), ...(hasTerminal ? [2] : [])];
  const hangUpListeners: (() => void)[] = [];
  function onHangUp(): void {
    if (terminals.every((fd) => process.getBuiltinModule("node:tty").isatty(fd))) {
      for (const listener of hangUpListeners) listener();
    } else {
      // The flow's terminal has been closed, so the signal ends it as it would any program.
      process.off("SIGHUP", onHangUp).kill(process.pid, "SIGHUP");
    }
  }
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal).on("SIGHUP", onHangUp);

  return {
    heap: V8_HEAP,
    protectedFiles: programFiles(),
    stdout: progress?.beside(stdout, fstatSync(1)) ?? stdout,
    onReopen: (listener) => void hangUpListeners.push(listener),
    stop: stopping.signal,
    async openSource(spec, options) {
      const source = await openSource(spec, options);
      inputBytes += source.mode === "file" ? source.extent.bytes : Number.POSITIVE_INFINITY;
      return withProgress(source, progress);
    },
    clock: Date.now,
    repeat,
    log,
    exit(code) {
      progress?.erase();
      const wasBrief = inputBytes <= BRIEF_RUN_BYTES && Date.now() - began <= BRIEF_RUN_MILLIS;
      const leave = (): void => (wasBrief ? process.exit(code) : exitProcess(code));
      if (stderr === undefined) leave();
      else stderr.write("", leave);
    },
  };
}
