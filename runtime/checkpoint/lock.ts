// Node cannot ask the system for a lock. So each flow makes an empty file that names it, and then looks for others.

import {
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { crc32 } from "node:zlib";
import { bootId } from "../api/boot-id.js";
import { attempt, hasCode, orNothing } from "../core/errors.js";

const NAME = /^lock-(\d+)-(\d+)-([\da-f]+)$/;
/** A flow touches its file this often, for those that cannot see its process. */
const BEAT_MILLIS = 1000;
const DEAD_AFTER_MILLIS = 10_000;
const UNKNOWN_START = "0";

/** Names this machine, boot and process namespace. Processes with the same name can see each other's ids. */
export function placeHere(): string {
  return crc32(`${hostname()} ${bootId()} ${orNothing(() => readlinkSync("/proc/self/ns/pid")) ?? ""}`).toString(16);
}

/** Tells a process from a later one with its number. Undefined if it has ended. */
function startOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (hasCode(error, "ESRCH")) return undefined;
  }
  const status = orNothing(() => readFileSync(`/proc/${pid}/stat`, "latin1")) ?? "";
  const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
  return fields[0] === "Z" ? undefined : (fields[19] ?? UNKNOWN_START);
}

export function isRunning(pid: number): boolean {
  return startOf(pid) !== undefined;
}

async function isBeating(path: string): Promise<boolean> {
  const touched = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  const first = touched();
  if (first === undefined) return false;
  // Another machine's clock may be behind ours, so even an old file is watched for a few beats.
  const timeout = Math.min(Math.max(first + DEAD_AFTER_MILLIS - Date.now(), 2 * BEAT_MILLIS), DEAD_AFTER_MILLIS);
  for (const end = performance.now() + timeout; performance.now() < end && touched() === first; ) await sleep(100);
  return touched() !== first && touched() !== undefined;
}

export class Lock {
  private readonly beats: NodeJS.Timeout;

  private constructor(private readonly path: string) {
    attempt(`write ${path}`, () => writeFileSync(path, "", { mode: 0o600 }));
    this.beats = setInterval(() => orNothing(() => utimesSync(path, new Date(), new Date())), BEAT_MILLIS).unref();
  }

  /** Two processes that start at the same moment may both be refused, but never both get the lock. */
  static async take(folder: string, holder: string = "flow"): Promise<Lock> {
    const here = placeHere();
    const own = `lock-${process.pid}-${startOf(process.pid)}-${here}`;
    const lock = new Lock(join(folder, own));
    for (const name of readdirSync(folder)) {
      const [, pid, start, place] = NAME.exec(name) ?? [];
      if (pid === undefined || name === own) continue;
      const seen = place === here ? startOf(Number(pid)) : UNKNOWN_START;
      if (seen === UNKNOWN_START ? await isBeating(join(folder, name)) : seen === start) {
        lock.release();
        const where = place === here ? "" : " of another machine or container";
        throw new Error(
          `the state in ${folder} is in use by process ${pid}${where}. Stop that ${holder}, or give --state another folder`,
        );
      }
      rmSync(join(folder, name), { force: true });
    }
    return lock;
  }

  /** Throws if the lock has been lost. It is called before each promise that something is on disk. */
  check(): void {
    if (!existsSync(this.path))
      throw new Error(`${this.path} has gone, so the folder has been removed or another flow has taken it`);
  }

  release(): void {
    clearInterval(this.beats);
    rmSync(this.path, { force: true });
  }
}
