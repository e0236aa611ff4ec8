import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { makeFolder } from "../../runtime/checkpoint/folder.js";
import { isRunning, Lock, placeHere } from "../../runtime/checkpoint/lock.js";
import { attempt } from "../../runtime/core/errors.js";
import { EMPTY_CATALOG, readCatalog, type StoredCatalog, writeCatalog } from "./catalog-file.js";

const CATALOG = "catalog.json";
type Part = "flows" | "spools";

/** The folder of an environment: the state folder, or else a temporary one. Flows always keep state, so that they can be restarted. */
export class Home {
  private constructor(
    readonly path: string,
    private readonly lock: Lock | undefined,
    readonly catalog: StoredCatalog,
  ) {}

  static async open(stateFolder: string | undefined): Promise<Home> {
    if (stateFolder === undefined) return new Home(temporaryFolder(), undefined, EMPTY_CATALOG);
    const path = resolve(stateFolder);
    await makeFolder(path);
    const lock = await Lock.take(path, "server");
    try {
      const catalog = readCatalog(join(path, CATALOG));
      const stray =
        catalog === undefined
          ? ["flows", "spools", "snapshot"].find((name) => existsSync(join(path, name)))
          : undefined;
      if (stray !== undefined)
        throw new Error(`${path} holds ${stray}, but no ${CATALOG}. Restore that, or give --state another folder`);
      const home = new Home(path, lock, catalog ?? EMPTY_CATALOG);
      if (catalog === undefined) await home.save(EMPTY_CATALOG);
      return home;
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  get durable(): boolean {
    return this.lock !== undefined;
  }

  pathOf(part: Part, id: number): string {
    return join(this.path, part, String(id));
  }

  /** Gives its path. */
  make(part: Part, id: number): string {
    const path = this.pathOf(part, id);
    attempt(`make ${path}`, () => mkdirSync(path, { recursive: true, mode: 0o700 }));
    return path;
  }

  /** Removes the folders of what the catalog no longer names. */
  keepOnly(part: Part, ids: readonly number[]): void {
    const names = existsSync(join(this.path, part)) ? readdirSync(join(this.path, part)) : [];
    for (const name of names) if (/^\d+$/.test(name) && !ids.includes(Number(name))) this.remove(part, Number(name));
  }

  remove(part: Part, id: number): void {
    removeFolder(this.pathOf(part, id));
  }

  async save(catalog: StoredCatalog): Promise<void> {
    if (this.lock === undefined) return;
    this.lock.check();
    await writeCatalog(join(this.path, CATALOG), catalog);
  }

  close(): void {
    if (this.lock === undefined) removeFolder(this.path);
    else this.lock.release();
  }
}

/** A file that cannot be removed now is tried again at the next start. */
function removeFolder(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  } catch {}
}

/** An environment that was killed has left its own behind. */
function temporaryFolder(): string {
  const own = new RegExp(`^flumebase-${placeHere()}-(\\d+)-\\w{6}$`);
  return attempt(`make a folder in ${tmpdir()}`, () => {
    for (const name of readdirSync(tmpdir())) {
      const pid = own.exec(name)?.[1];
      if (pid !== undefined && !isRunning(Number(pid))) removeFolder(join(tmpdir(), name));
    }
    return mkdtempSync(join(tmpdir(), `flumebase-${placeHere()}-${process.pid}-`));
  });
}
