// The names that logrotate, the kubelet and logging libraries give to a log's earlier generations.
import { extname } from "node:path";

const DATE = String.raw`[._-]\d{4}-?\d\d-?\d\d(?:[.:_T-]?\d)*`;
/** A dash and a number is left out: worker-2.log is more likely another log than an old worker.log. */
const MARK = new RegExp(String.raw`^(?:${DATE}|\.\d+)`);
const DATED = new RegExp(DATE);
/** logrotate's `addextension` can put any ending after the mark, but these are other programs' notes about a file. */
const ADDED_EXTENSION = /^(?:\.(?!(?:sig|asc|md5|sha\d*|sum|crc|sw.|lock|lck|idx|pos|offset)$)[a-z]\w*)?$/i;
export const COMPRESSED = /\.(?:gz|bz2|xz|zst|lz4|lzma|zip|Z)$/;
/** A file that is still being written, and will be renamed when it is whole. */
export const TEMPORARY = /\.(?:tmp|part)$/;

/** The names of the logs of which this could be a generation, the longest first. */
export function originalNames(rotated: string): string[] {
  const name = rotated.replace(TEMPORARY, "").replace(COMPRESSED, "");
  const extension = extname(name);
  const originals = [...name.matchAll(/(?!^)[._-]/g)].flatMap(({ index }) => {
    const [before, rest] = [name.slice(0, index), name.slice(index)];
    if (!MARK.test(rest)) return rest === ".old" ? before : [];
    const after = rest.replace(MARK, "");
    return [
      ...(after !== "" && after === extension ? [before + after] : []),
      ...(ADDED_EXTENSION.test(after) ? [before] : []),
    ];
  });
  return [...(name === rotated ? [] : [name]), ...originals].sort((a, b) => b.length - a.length);
}

export function dateIn(name: string): string | undefined {
  return DATED.exec(name)?.[0];
}

export function stemOf(log: string): string {
  return log.slice(0, log.length - extname(log).length);
}

/** Whether a copy of the log could well be called so, though it need not be one. */
export function isNamedAfter(name: string, log: string): boolean {
  const stem = stemOf(log);
  return name.startsWith(stem) && name !== log && !/[\p{L}\p{N}]/u.test(name.charAt(stem.length));
}

export interface NamedFile {
  readonly name: string;
  readonly modified: number;
}

/** For names that differ only in a number. `localeCompare` took a sixth of the time to start on a thousand logs. */
function numerically(a: string, b: string): number {
  return a.length - b.length || Number(a > b) - Number(a < b);
}

/** Oldest first. Compressing may change a file's time, and times are coarse: among equals, app.log.2 is older than app.log.1. */
export function byAge(a: NamedFile, b: NamedFile): number {
  const [first, second] = [dateIn(a.name), dateIn(b.name)];
  return (
    (first && second && numerically(first, second)) ||
    Number(COMPRESSED.test(b.name)) - Number(COMPRESSED.test(a.name)) ||
    Number(TEMPORARY.test(a.name)) - Number(TEMPORARY.test(b.name)) ||
    a.modified - b.modified ||
    numerically(b.name, a.name)
  );
}
