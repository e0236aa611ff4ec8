import { closeSync, fstatSync, openSync, readSync, writeFileSync } from "node:fs";
import type { Checkpointed } from "../api/checkpointed.js";
import { syncFile } from "../connectors/common/files/records.js";
import { attempt } from "../core/errors.js";
import type { StateFolder } from "./folder.js";

/** The rows that sinks have refused, in a flow with no `--rejects`. It is only added to, and the user may remove it. */
export class RefusalLog implements Checkpointed<never> {
  readonly path: string;
  private unsynced = false;

  constructor(folder: StateFolder) {
    this.path = folder.pathOf("refused.jsonl");
  }

  async write(line: string): Promise<void> {
    this.unsynced = true;
    await this.withFile(async (fd) =>
      attempt(`write ${this.path}`, () => writeFileSync(fd, endsInMidLine(fd) ? `\n${line}` : line)),
    );
  }

  prepare(): undefined {
    return undefined;
  }

  /** The lines must be durable before a checkpoint whose outboxes no longer hold those rows. */
  async sync(): Promise<void> {
    if (!this.unsynced) return;
    this.unsynced = false;
    await this.withFile((fd) => syncFile(fd, this.path));
  }

  private async withFile(work: (fd: number) => Promise<void>): Promise<void> {
    const fd = attempt(`write ${this.path}`, () => openSync(this.path, "a+", 0o600));
    await work(fd).finally(() => closeSync(fd));
  }
}

/** A file ends in the middle of a line if a crash cut a write short. */
function endsInMidLine(fd: number): boolean {
  const last = Buffer.from("\n");
  readSync(fd, last, 0, 1, Math.max(0, fstatSync(fd).size - 1));
  return last.toString() !== "\n";
}
