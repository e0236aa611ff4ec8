// `flumebase start` and `flumebase stop`.
import { spawn } from "node:child_process";
import { createReadStream, mkdirSync, openSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isRunning } from "../runtime/checkpoint/lock.js";
import { attempt, UsageError } from "../runtime/core/errors.js";
import { runFiles, serverIn } from "./pid-file.js";

const STOP_MILLIS = 120_000;

/** The report that a new server process sends to the `start` command. */
export type StartReport = { readonly lines: readonly string[] } | { readonly error: string; readonly usage: boolean };

export function reportStart(report: StartReport): Promise<void> {
  return new Promise((resolve) =>
    process.connected ? process.send?.(report, undefined, {}, () => resolve()) : resolve(),
  );
}

/** `args` are those of `flumebase server`. Gives what to print, once the server is listening. */
export async function startDaemon(args: readonly string[], port: number): Promise<string[]> {
  const { logFile } = runFiles(port);
  const log = attempt(`write ${logFile}`, () => {
    mkdirSync(dirname(logFile), { recursive: true, mode: 0o700 });
    return openSync(logFile, "a", 0o600);
  });
  const child = spawn(process.execPath, [process.argv[1] as string, "server", ...args], {
    detached: true,
    stdio: ["ignore", log, log, "ipc"],
  });
  const report = await new Promise<StartReport>((resolve, reject) => {
    child.on("message", resolve).on("error", reject);
    child.on("close", () => reject(new Error(`the server has ended at once; see ${logFile}`)));
  });
  if ("error" in report) throw report.usage ? new UsageError(report.error) : new Error(report.error);
  child.disconnect();
  child.unref();
  return [`started the server as process ${child.pid}; its log is ${logFile}`, ...report.lines];
}

/** Gives the errors that the server has logged as it stopped. */
export async function stopDaemon(port: number): Promise<string[]> {
  const { pidFile, logFile } = runFiles(port);
  const start = statSync(logFile, { throwIfNoEntry: false })?.size;
  const pid = serverIn(pidFile);
  if (pid === undefined)
    throw new Error(`no server is running, going by ${pidFile}; give stop the --port or --config that the server has`);
  attempt(`stop process ${pid}`, () => process.kill(pid, "SIGTERM"));
  for (const end = performance.now() + STOP_MILLIS; isRunning(pid); await sleep(20)) {
    if (performance.now() > end)
      throw new Error(`the server, process ${pid}, is still delivering rows after ${STOP_MILLIS / 1000} s`);
  }
  const logged = start === undefined ? [] : await createReadStream(logFile, { start }).toArray();
  return (
    Buffer.concat(logged)
      .toString()
      .match(/(?<=^\S+ )(?:flow \d+: )?error: .*/gm) ?? []
  );
}
