import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { isRunning } from "../runtime/checkpoint/lock.js";
import { attempt } from "../runtime/core/errors.js";

/** By default each port has its own, so that several servers can run. */
export function runFiles(port: number): { pidFile: string; logFile: string } {
  const { FLUMEBASE_PID_DIR, FLUMEBASE_LOG_DIR, FLUMEBASE_HOME } = process.env;
  const own = (): string => join(homedir(), ".flumebase", String(port));
  return {
    pidFile: join(FLUMEBASE_PID_DIR || own(), "flumebase.pid"),
    logFile: join(FLUMEBASE_LOG_DIR || (FLUMEBASE_HOME ? join(FLUMEBASE_HOME, "logs") : own()), "flumebase.log"),
  };
}

function readOrNothing(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** Undefined if the file is absent or stale. After a crash, its number may be any other program's. */
export function serverIn(pidFile: string): number | undefined {
  const pid = Number(/^[1-9]\d*$/.exec(readOrNothing(pidFile)?.trim() ?? "")?.[0]);
  if (Number.isNaN(pid) || !isRunning(pid)) return undefined;
  return /flumebase.*\bserver\b/s.test(readOrNothing(`/proc/${pid}/cmdline`) ?? "flumebase server") ? pid : undefined;
}

export class PidFile {
  private constructor(private readonly path: string | undefined) {}

  static take(port: number): PidFile {
    const { pidFile } = runFiles(port);
    const other = serverIn(pidFile);
    if (other !== undefined && other !== process.pid)
      throw new Error(`a server is running already, as process ${other} (${pidFile})`);
    try {
      attempt(`write ${pidFile}`, () => {
        mkdirSync(dirname(pidFile), { recursive: true, mode: 0o700 });
        writeFileSync(pidFile, `${process.pid}\n`);
      });
      return new PidFile(pidFile);
    } catch (error) {
      // A service may have no home, and is stopped by whatever started it.
      if (process.env.FLUMEBASE_PID_DIR || process.connected) throw error;
      return new PidFile(undefined);
    }
  }

  release(): void {
    if (this.path !== undefined) rmSync(this.path, { force: true });
  }
}
