import {
  accessSync,
  closeSync,
  constants,
  linkSync,
  lstatSync,
  mkdirSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { attempt, hasCode } from "../../core/errors.js";
import { checkQueryFolder, openQueryFile } from "../common/files/confinement.js";
import { syncFile, syncFolder } from "../common/files/records.js";
import type { FileStore, Publication } from "./store.js";
import { FreeNumbers } from "./store.js";

const NEW_FILE = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC;
const WRITTEN = "written";

const statsOf = (path: string): Stats | undefined => lstatSync(path, { throwIfNoEntry: false });

export function hiddenPathOf(path: string, id: string): string {
  return join(dirname(path), `.${id}.tmp`);
}

/** A file is written under a hidden name in its own folder, and then given its real one. */
export class LocalStore implements FileStore {
  private readonly numbers = new FreeNumbers();

  async check(root: string): Promise<void> {
    await makeFolders(root);
    attempt(`write ${root}`, () => accessSync(root, constants.W_OK));
  }

  async publish(publication: Publication): Promise<string> {
    const folder = dirname(publication.path);
    const hidden = hiddenPathOf(publication.path, publication.id);
    await makeFolders(folder);
    if (publication.note !== WRITTEN) {
      await write(hidden, publication.content());
      await publication.writeNote(WRITTEN);
    }
    let { path } = publication;
    // With no name or with two, it has been given its real one already.
    while (statsOf(hidden)?.nlink === 1) {
      path = await this.numbers.find(
        publication,
        (each) => attempt(`write ${each}`, () => statsOf(each)) !== undefined,
      );
      if (attempt(`write ${path}`, () => place(hidden, path))) break;
    }
    attempt(`remove ${hidden}`, () => rmSync(hidden, { force: true }));
    await syncFolder(folder);
    return path;
  }
}

async function makeFolders(folder: string): Promise<void> {
  const first = attempt(`write ${folder}`, () => {
    checkQueryFolder(folder, "write");
    return mkdirSync(folder, { recursive: true });
  });
  for (let made = folder; first !== undefined && made.length >= first.length; made = dirname(made))
    await syncFolder(dirname(made));
}

async function write(path: string, content: AsyncIterable<Buffer>): Promise<void> {
  const fd = attempt(`write ${path}`, () => openQueryFile(path, NEW_FILE, "write"));
  try {
    for await (const bytes of content) attempt(`write ${path}`, () => writeFileSync(fd, bytes));
    await syncFile(fd, path);
  } finally {
    closeSync(fd);
  }
  await syncFolder(dirname(path));
}

/** False if another program has just taken the name. A link sees that, where a rename would replace its file. */
function place(hidden: string, path: string): boolean {
  try {
    linkSync(hidden, path);
  } catch (error) {
    if (hasCode(error, "EEXIST")) return false;
    // FAT and some network file systems have no links.
    if (!hasCode(error, "EPERM", "ENOTSUP", "EOPNOTSUPP", "ENOSYS", "EISDIR")) throw error;
    renameSync(hidden, path);
  }
  return true;
}
