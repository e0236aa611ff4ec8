import { fstatSync } from "node:fs";
import type { Sink } from "../api/sink.js";
import { type Destination, standardOutput } from "../connectors/file/destination.js";
import { openSource } from "../connectors/source-spec.js";
import { printableLine } from "../core/printable.js";
import { exitProcess } from "../node/exit.js";
import { ProgressLine } from "../node/progress-line.js";
import { withProgress } from "../node/progress-source.js";
import type { FlowDefinition, FlowOutput, FlowProgram } from "./definition.js";
import type { Monitor } from "./metrics/monitor.js";
import type { Queue } from "./outputs.js";

// A run within both limits has had no time to fill V8's heap, and `exitProcess` would add a third to it.
const BRIEF_RUN_BYTES = 1 << 16;
const BRIEF_RUN_MILLIS = 100;

/** What the execution environment adds to a flow that it runs. */
export interface Supervisor {
  /** The state will not be resumed. */
  readonly isLastRun: boolean;
  /** Where an output's rows go besides its sink. */
  outlets(output: FlowOutput, queue: Queue): Promise<Sink[]>;
  /** All has been opened, and the first event is about to be read. */
  started(monitor: Monitor, definition: FlowDefinition, program: FlowProgram): void;
  /** The input has come to its end, and there will be no more rows. */
  ended(): Promise<void>;
}

/** What a flow needs of the process around it. Tests replace it, and the clock with it. */
export interface Host {
  readonly args: readonly string[];
  readonly stdout: Destination;
  readonly stop: AbortSignal;
  readonly openSource: typeof openSource;
  readonly supervisor?: Supervisor;
  /** Milliseconds since 1970. */
  clock(): number;
  /** Runs a task again and again, until the function that it returns is called. */
  repeat(millis: number, task: () => Promise<void>): () => void;
  /** Calls the listener at each SIGHUP. */
  onHangUp?(listener: () => void): void;
  /** Writes one line to standard error. */
  log(line: string): void;
}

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
      // Its terminal has been closed, and then the signal ends a flow as it does any program.
      process.off("SIGHUP", onHangUp).kill(process.pid, "SIGHUP");
    }
  }
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal).on("SIGHUP", onHangUp);

  return {
    args: process.argv.slice(2),
    stdout: progress?.beside(stdout, fstatSync(1)) ?? stdout,
    onHangUp: (listener) => void hangUpListeners.push(listener),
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
