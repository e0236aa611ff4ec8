import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { SourceOptions } from "../../api/connector.js";
import { type Source, type SourceContext, withOrigin } from "../../api/source.js";
import { unlessStopped } from "../../core/condition.js";
import { causeOf } from "../../core/errors.js";
import { MAX_EVENT_BYTES } from "../../core/limits.js";
import { shorten } from "../../core/printable.js";
import { encodeUtf8 } from "../../core/values/binary.js";
import { EventBatch, type Origin } from "../../formats/events/batch.js";
import { ByteQueue } from "../../formats/framing/byte-queue.js";
import type { Framing } from "../../formats/framing/framer.js";
import { readStream } from "../common/files/read-stream.js";
import type { ExecSpec } from "./spec.js";
import { splitCommand } from "./spec.js";

/** The pause keeps a command that fails at once from taking a whole core. */
const SHORTEST_PERIOD_MILLIS = 10;
const KILL_AFTER_MILLIS = 1000;
const LONGEST_MESSAGE = 1000;

type Child = ChildProcessByStdio<null, Readable, Readable>;

export function openExec(
  { command, aggregate, restart, period }: ExecSpec,
  onCommand?: SourceOptions["onCommand"],
): Source {
  const [program, ...args] = splitCommand(command);
  /** How the last run failed, unless there have been events since it began. */
  let problems: readonly string[] = [];

  /** Resolves to what went wrong, if anything. */
  async function runOnce(context: SourceContext): Promise<string | undefined> {
    // In a group of its own, so that whatever it starts can be ended with it.
    const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], detached: process.platform !== "win32" });
    await once(child, "spawn").catch((error) => Promise.reject(new Error(`cannot run ${program}: ${causeOf(error)}`)));
    const kill = (): void => signal(child, "SIGKILL");
    process.on("exit", kill);
    onCommand?.(child.pid as number, true);
    const exited = once(child, "exit") as Promise<[number | null, string | null]>;
    const explained = relayErrors(child.stderr, (line) => context.notice(`${program}: ${line}`));
    try {
      await readStream(child.stdout, `the output of ${program}`, context);
      const [code, killer] = (await unlessStopped(context.stop, exited)) ?? [0];
      await Promise.race([explained, sleep(100)]);
      return code === 0 ? undefined : `${program} ${killer ? `was ended by ${killer}` : `exited with ${code}`}`;
    } finally {
      signal(child, "SIGTERM");
      await Promise.race([exited, sleep(KILL_AFTER_MILLIS)]);
      kill();
      process.off("exit", kill);
      onCommand?.(child.pid as number, false);
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
    }
  }

  async function run(given: SourceContext): Promise<void> {
    const attributes = [{ key: "execcmd", value: encodeUtf8(command) }];
    let hasEvents = false;
    const deliver: SourceContext["deliver"] = (events) => {
      [hasEvents, problems] = [true, []];
      return given.deliver(events);
    };
    const context = withOrigin({ ...given, deliver, framing: aggregate ? oneEvent : given.framing }, { attributes });
    while (!context.stop.aborted) {
      hasEvents = false;
      const problem = await runOnce(context);
      problems = problem === undefined || hasEvents ? [] : [`${problem} and gave no event`];
      if (!restart && problem !== undefined) throw new Error(problem);
      if (!restart) return;
      if (problem !== undefined) context.notice(`warning: ${problem}; it will be run again`);
      await sleep(Math.max(period, SHORTEST_PERIOD_MILLIS), null, { signal: context.stop }).catch(() => {});
    }
  }
  return { mode: "live", run, problems: () => problems };
}

function signal(child: Child, name: NodeJS.Signals): void {
  try {
    process.kill(-(child.pid as number), name);
  } catch {
    child.kill(name);
  }
}

function relayErrors(stream: Readable, tell: (line: string) => void): Promise<void> {
  let unfinished = "";
  const take = (text: string): void => {
    const lines = (unfinished + text).split(/\r?\n/).map((line) => shorten(line, LONGEST_MESSAGE));
    unfinished = lines.pop() as string;
    for (const line of lines) if (line !== "") tell(line);
  };
  stream
    .setEncoding("utf8")
    .on("data", take)
    .on("error", () => {});
  return new Promise((resolve) => stream.on("close", () => resolve(take("\n"))));
}

/** All the bytes but a last line end. */
const oneEvent: Framing = (origin: Origin, deliver) => {
  const queue = new ByteQueue();
  let cut = false;
  return {
    get held(): number {
      return queue.length;
    },
    async push(chunk): Promise<void> {
      cut ||= queue.length > MAX_EVENT_BYTES;
      if (!cut) queue.append(chunk);
    },
    async finish(): Promise<void> {
      const bytes = queue.view();
      const length = bytes.length - (/\r?\n$/.exec(bytes.toString("latin1", bytes.length - 2))?.[0].length ?? 0);
      const oversized = cut ? "cut" : length > MAX_EVENT_BYTES ? "whole" : undefined;
      if (length > 0) await deliver(new EventBatch(origin, bytes, { bounds: [0, length], oversized }));
    },
  };
};
