import { type Dirent, lstatSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { orNothing } from "../../core/errors.js";
import { realPathOf } from "../common/files/confinement.js";
import { identityOf } from "../common/files/log-file.js";
import { type Folders, startingWith, statOf } from "./folders.js";
import {
  byAge,
  COMPRESSED,
  dateIn,
  isNamedAfter,
  type NamedFile,
  originalNames,
  stemOf,
  TEMPORARY,
} from "./rotated-names.js";
import { oldDirOf } from "./spec.js";

export interface Listed extends NamedFile {
  readonly path: string;
  readonly stats: Stats;
}

/** A folder, and the name from which those of the log's generations in it are made. */
interface Place {
  readonly folder: string;
  readonly name: string;
  /** The last listing, and the rotated names in it. */
  entries?: readonly Dirent[];
  rotated?: readonly string[];
}

/** Finds the files that rotation may have made of one log: beside it, beside what it links to, and in its `olddir`. */
export class Archives {
  private places: Place[] = [];

  constructor(
    private readonly path: string,
    private readonly oldDir: string | undefined,
    private readonly folders: Folders,
  ) {}

  /** To be called when the log's path may lead to another file. */
  locate(): void {
    const { path, oldDir } = this;
    const target = orNothing(() => lstatSync(path))?.isSymbolicLink() ? [realPathOf(path)] : [];
    const places = [path, ...target].flatMap((each) => {
      const [folder, name] = [dirname(each), basename(each)];
      // A link such as `current` may lead to each day's file in turn.
      const names = [name, ...(each !== path && dateIn(name) ? originalNames(name).slice(0, 1) : [])];
      const folders = [folder, ...(oldDir === undefined ? [] : [oldDirOf(folder, oldDir)])];
      return folders.flatMap((one) => names.map((own) => ({ folder: one, name: own })));
    });
    const isListed = ({ folder, name }: Place): boolean =>
      places.some((place) => place.folder === folder && place.name === name);
    if (places.length !== this.places.length || !this.places.every(isListed)) this.places = places;
  }

  /** The files with rotated names, oldest first. One that is being compressed is listed only as it was. */
  list(): Listed[] {
    const paths = new Set(this.places.flatMap((place) => this.rotatedIn(place)));
    const isUnfinished = (path: string): boolean => COMPRESSED.test(path) && paths.has(path.replace(COMPRESSED, ""));
    return listed([...paths].filter((path) => !isUnfinished(path))).sort(byAge);
  }

  /** The other files of those folders: all of them, or those named after the log. */
  others(which: "all" | "namesakes"): Listed[] {
    const paths = this.places.flatMap((place) => {
      const rotated = new Set(this.rotatedIn(place));
      return (place.entries ?? [])
        .filter(({ name }) => which === "all" || isNamedAfter(name, place.name))
        .map(({ name }) => join(place.folder, name))
        .filter((path) => !rotated.has(path));
    });
    return listed([...new Set(paths)]).sort(byAge);
  }

  private rotatedIn(place: Place): readonly string[] {
    const entries = this.folders.entriesOf(place.folder);
    if (entries === place.entries && place.rotated !== undefined) return place.rotated;
    // logrotate's `renamecopy` keeps a generation under this name while it copies it to the `olddir`.
    const moving = this.oldDir === undefined ? undefined : `${place.name}.tmp`;
    const isRotated = (name: string): boolean =>
      isNamedAfter(name, place.name) &&
      (TEMPORARY.test(name) ? name === moving : originalNames(name).includes(place.name));
    const rotated = startingWith(entries, stemOf(place.name))
      .filter(({ name }) => isRotated(name))
      .map(({ name }) => join(place.folder, name));
    Object.assign(place, { entries, rotated });
    return rotated;
  }
}

function listed(paths: readonly string[]): Listed[] {
  const byFile = new Map<string, Listed>();
  for (const path of paths) {
    const stats = statOf(path);
    // Two folders may be one, through a link.
    if (stats?.isFile()) byFile.set(identityOf(stats), { path, name: basename(path), modified: stats.mtimeMs, stats });
  }
  return [...byFile.values()];
}
