import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { StateDamage } from "../api/state-errors.js";
import { syncFolder } from "../connectors/common/files/records.js";
import { attempt } from "../core/errors.js";
import type { Lock } from "./lock.js";

export async function makeFolder(path: string): Promise<void> {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new Error(`cannot keep state in ${path}: it is not a folder`);
  }
  const made = attempt(`keep state in ${path}`, () => mkdirSync(path, { recursive: true, mode: 0o700 }));
  if (made !== undefined) await syncFolder(dirname(path));
}

/** The folder of `--state`, which this process holds. */
export class StateFolder {
  /** The id is made at the folder's first checkpoint, and is part of each row's id. */
  readonly id: string;

  constructor(
    readonly path: string,
    readonly lock: Lock,
    savedId: string | undefined,
  ) {
    this.id = savedId ?? randomBytes(8).toString("hex");
    const isOrphan = (name: string): boolean =>
      /^(?:journal|outbox-\w+|staged-\d+)-\d+$/.test(name) &&
      (name !== "journal-1" || statSync(this.pathOf(name)).size > 0);
    const orphan = savedId === undefined ? readdirSync(path).find(isOrphan) : undefined;
    if (orphan !== undefined) throw new StateDamage(`it holds ${orphan}, but ${this.pathOf("snapshot")} is missing`);
  }

  pathOf(name: string): string {
    return join(this.path, name);
  }

  /** The numbers that follow the prefix in the names of files. */
  numbered(prefix: string): number[] {
    return attempt(`read ${this.path}`, () => readdirSync(this.path))
      .filter((name) => name.startsWith(prefix) && /^[1-9]\d*$/.test(name.slice(prefix.length)))
      .map((name) => Number(name.slice(prefix.length)));
  }

  remove(name: string): void {
    attempt(`remove ${this.pathOf(name)}`, () => rmSync(this.pathOf(name), { force: true }));
  }
}
