// Where whole files go: a file system or a bucket.

import { numberedPath } from "./path-pattern.js";

export interface Publication {
  readonly id: string;
  /** The path of its period's first file. */
  readonly path: string;
  readonly ending: string;
  /** What an earlier try last gave to `writeNote`. */
  readonly note: string | undefined;
  writeNote(text: string): Promise<void>;
  content(): AsyncIterable<Buffer>;
}

export interface FileStore {
  /** Throws if files below this root could never be published. */
  check(root: string): Promise<void>;
  /** Gives the file a name that no other has, and resolves to it. However often it is tried, the file appears once. */
  publish(publication: Publication): Promise<string>;
}

/** The store may take the file later. Any other error ends the flow. */
export class StoreDown extends Error {}

const MOST_REMEMBERED = 10_000;

/** Finds the number for a period's next file, in a few looks however many files it has. */
export class FreeNumbers {
  private readonly next = new Map<string, number>();

  async find({ path, ending }: Publication, exists: (path: string) => Promise<boolean> | boolean): Promise<string> {
    const isTaken = async (number: number): Promise<boolean> => exists(numberedPath(path, ending, number));
    let taken = (this.next.get(path) ?? 0) - 1;
    let free = taken + 1;
    for (let step = 1; await isTaken(free); step *= 2) [taken, free] = [free, free + step];
    while (free - taken > 1) {
      const middle = Math.floor((taken + free) / 2);
      if (await isTaken(middle)) taken = middle;
      else free = middle;
    }
    if (this.next.size >= MOST_REMEMBERED) this.next.clear();
    this.next.set(path, free + 1);
    return numberedPath(path, ending, free);
  }
}
