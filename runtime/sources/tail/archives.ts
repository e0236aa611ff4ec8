import { readdirSync, type Stats, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { identityOf } from "./log-file.js";

export interface Archive {
  readonly path: string;
  readonly identity: string;
  /** Its name is one that rotation gives, such as `app.log.1` or `app-2024-05-01.log`. */
  readonly numbered: boolean;
}

const ROTATION_MARK = /^[._-]\d[\d.:_T-]*$/;

/** The files beside a log that rotation may have made of it. */
export class Archives {
  private readonly name: string;
  private readonly extension: string;
  private readonly stem: string;
  private seen = new Set<string>();

  constructor(private readonly path: string) {
    this.name = basename(path);
    this.extension = extname(path);
    this.stem = basename(path, this.extension);
    this.takeChanged();
  }

  /** Those that have been written since the last call, oldest first. A rename alone changes nothing. */
  takeChanged(): Archive[] {
    const files = this.list();
    const changed = files.filter(({ stats }) => !this.seen.has(version(stats)));
    this.seen = new Set(files.map(({ stats }) => version(stats)));
    // File times are coarse. Among equals, app.log.2 is older than app.log.1.
    changed.sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs || b.name.localeCompare(a.name, "en", { numeric: true }));
    return changed.map(({ name, stats }) => ({
      path: join(dirname(this.path), name),
      identity: identityOf(stats),
      numbered: this.isNumbered(name),
    }));
  }

  private isNumbered(name: string): boolean {
    if (name.startsWith(this.name) && ROTATION_MARK.test(name.slice(this.name.length))) return true;
    // Before the extension only a date counts: worker-2.log is more likely another log than an old worker.log.
    const mark = name.slice(this.stem.length, name.length - this.extension.length);
    return name.endsWith(this.extension) && ROTATION_MARK.test(mark) && /^.\d{4}-?\d\d-?\d\d/.test(mark);
  }

  private list(): { name: string; stats: Stats }[] {
    const folder = dirname(this.path);
    const names = orNothing(() => readdirSync(folder)).filter(
      (name) => name !== this.name && name.startsWith(this.stem),
    );
    return names
      .flatMap((name) => orNothing(() => [{ name, stats: statSync(join(folder, name)) }]))
      .filter(({ stats }) => stats.isFile());
  }
}

function version(stats: Stats): string {
  return `${identityOf(stats)}:${stats.size}:${stats.mtimeMs}`;
}

/** A folder may be missing or closed to listing, and a file may go at any moment. */
function orNothing<T>(look: () => T[]): T[] {
  try {
    return look();
  } catch {
    return [];
  }
}
