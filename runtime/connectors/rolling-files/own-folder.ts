// Without --state, each run stages its files in a folder of its own, and takes over those of runs that were killed.

import { createHash, randomBytes } from "node:crypto";
import {
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  utimesSync,
} from "node:fs";
import { homedir, hostname } from "node:os";
import { join } from "node:path";
import { MINUTE } from "../../core/calendar/civil.js";
import { attempt, orNothing } from "../../core/errors.js";
import { withReader } from "../common/files/records.js";
import { isS3Url } from "../common/s3/url.js";
import { manifestOf } from "./content.js";
import { hiddenPathOf } from "./local-store.js";
import type { StagedFile } from "./staging.js";
import { Staging } from "./staging.js";

/** A run touches its folder this often. */
export const HEARTBEAT_MILLIS = 10_000;
/** A run on another machine, or in another container, is taken for dead after this long. */
const SILENCE_MILLIS = MINUTE;
/** The sink, the machine, the process, and `f` if the run reads only files. */
const RUN_NAME = /^([\da-f]{12})-([\da-f]{12})-(\d+)-([fs])[\da-f]+$/;
/** The folders of this process, whose id may be that of a dead run's too. */
const LIVE = new Set<string>();

const digest = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 12);

/** Containers may share a host's name, but each has its own ids for processes. */
const machine = (): string => digest(`${hostname()} ${orNothing(() => readlinkSync("/proc/self/ns/pid"))}`);

export class OwnFolder {
  readonly staging: Staging;
  private readonly parent: string;
  private readonly sink: string;

  /** `root` is absolute, or an address. Any flow that writes the same format there can publish what this one leaves. */
  constructor(root: string, format: string, isFromFiles: boolean) {
    const state = (): string => process.env.XDG_STATE_HOME || join(homedir(), ".local", "state");
    this.parent = isS3Url(root) ? join(state(), "rtsqlc", "staged-v1") : join(root, ".rtsqlc");
    this.sink = digest(isS3Url(root) ? `${format} ${process.env.AWS_ENDPOINT_URL} ${root}` : format);
    const name = [this.sink, machine(), process.pid, (isFromFiles ? "f" : "s") + randomBytes(4).toString("hex")];
    this.staging = new Staging(join(this.parent, name.join("-")));
    LIVE.add(this.staging.folder);
    attempt(`write ${this.parent}`, () => {
      mkdirSync(this.parent, { recursive: true });
      mkdirSync(this.staging.folder, { mode: 0o700 });
    });
  }

  /** Moves the staged files of dead runs here, and gives them. Those of a run over files go, since a new run makes their rows again. */
  takeOver(): StagedFile[] {
    const now = new Date();
    orNothing(() => utimesSync(this.staging.folder, now, now));
    return (orNothing(() => readdirSync(this.parent)) ?? []).flatMap((name) => {
      const [, sink, host, pid, kind] = RUN_NAME.exec(name) ?? [];
      const folder = join(this.parent, name);
      if (sink !== this.sink || LIVE.has(folder) || !isAbandoned(folder, host === machine() ? Number(pid) : undefined))
        return [];
      // The new name says that it is this run's. Of two runs that try this, one succeeds.
      const claimed = new Staging(
        this.staging.folder.replace(/-[fs](?=[\da-f]+$)/, `-${kind}${randomBytes(4).toString("hex")}`),
      );
      if (orNothing(() => renameSync(folder, claimed.folder) ?? true) === undefined) return [];
      const files = claimed
        .ids()
        .flatMap((id) =>
          kind === "s" || claimed.noteOf(id) !== undefined ? this.adopt(claimed, id) : discard(claimed, id),
        );
      attempt(`remove ${claimed.folder}`, () => rmSync(claimed.folder, { recursive: true }));
      return files;
    });
  }

  /** Removes the folder if nothing is left in it. */
  close(): void {
    LIVE.delete(this.staging.folder);
    for (const folder of [this.staging.folder, this.parent]) orNothing(() => rmdirSync(folder));
  }

  private adopt(from: Staging, id: string): StagedFile[] {
    if (!from.has(id)) return [];
    const [records, length] = withReader(from.reader(id), (reader) => {
      let count = 0;
      // The kill may have cut the last record short.
      while (reader.next() !== undefined) count++;
      return [count, reader.position];
    });
    if (records < 2) return [];
    const [old, own] = [from.pathOf(id), this.staging.pathOf(id)];
    attempt(`move ${old}`, () => {
      if (from.noteOf(id) !== undefined) copyFileSync(`${old}.note`, `${own}.note`);
      renameSync(old, own);
    });
    return [{ id, length }];
  }
}

/** `pid` is undefined for a run on another machine. Another user's folder is left alone, since its manifests could name any path. */
function isAbandoned(folder: string, pid: number | undefined): boolean {
  const stats = lstatSync(folder, { throwIfNoEntry: false });
  if (!stats?.isDirectory() || stats.uid !== (process.getuid?.() ?? stats.uid)) return false;
  if (Date.now() - stats.mtimeMs > SILENCE_MILLIS) return true;
  return pid !== undefined && (pid === process.pid || orNothing(() => process.kill(pid, 0)) === undefined);
}

/** The dead run may have begun to publish the file. */
function discard(staging: Staging, id: string): [] {
  orNothing(() => rmSync(hiddenPathOf(manifestOf(staging, id).path, id)));
  return [];
}
