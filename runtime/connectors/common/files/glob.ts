// Globs, over any file system that can list a folder. picomatch would add 7 KB to every flow, and its patterns backtrack:
// version 4.0.7 takes 30 s to refuse a name of 50 letters a for `*a*a*a*a*a*a*a*a*a*b`. The tests compare ours with it.
const MAX_MATCHES = 10_000;
const MAX_ALTERNATIVES = 1000;
const PIECE = /\*+|\?|\[[!^]?.[^\]]*\]|./gsu;

export interface Entry {
  readonly name: string;
  /** `link` is a link to a folder, which `**` does not follow. */
  readonly kind: "file" | "folder" | "link";
}

export interface FileTree<Found extends Entry> {
  /** Nothing, if there is no such folder. Its path is empty or ends with a slash. */
  list(folder: string): Promise<readonly Found[]>;
}

export function isGlob(path: string): boolean {
  return /[*?]|\[.+\]|\{.*,.*\}/s.test(path);
}

/** The files that match, in the order of their names, with numbers by value. */
export async function expandGlob<Found extends Entry>(glob: string, tree: FileTree<Found>): Promise<[string, Found][]> {
  const search = searchFor<Found>(glob);
  let step = search.next();
  while (!step.done) step = search.next(await tree.list(step.value));
  return step.value;
}

export function expandGlobSync(glob: string, list: (folder: string) => readonly Entry[]): string[] {
  const search = searchFor(glob);
  let step = search.next();
  while (!step.done) step = search.next(list(step.value));
  return step.value.map(([path]) => path);
}

/** Yields each folder that it needs, and is given its entries. */
function* searchFor<Found extends Entry>(glob: string): Generator<string, [string, Found][], readonly Found[]> {
  const found = new Map<string, Found>();
  const visited = new Set<string>();

  function* walk(folder: string, segments: readonly string[]): Generator<string, void, readonly Found[]> {
    const [segment = "", ...rest] = segments;
    if (visited.size === visited.add(`${folder}\0${segments.join("/")}`).size) return;
    if (rest.length > 0 && !isGlob(segment)) return yield* walk(`${folder}${segment}/`, rest);
    if (segment === "**") yield* walk(folder, rest.length > 0 ? rest : ["*"]);
    const pattern = segmentPattern(segment);
    for (const entry of (yield folder).filter(({ name }) => pattern.test(name))) {
      const path = folder + entry.name;
      if (segment === "**") yield* entry.kind === "folder" ? walk(`${path}/`, segments) : [];
      else if (rest.length > 0) yield* entry.kind === "file" ? [] : walk(`${path}/`, rest);
      else if (entry.kind === "file") found.set(path, entry);
      if (found.size > MAX_MATCHES) throw new Error(`it matches over ${MAX_MATCHES} files, which is the limit`);
    }
  }

  for (const alternative of alternativesOf(glob)) yield* walk("", alternative.split("/"));
  const padded = (path: string): string => path.replace(/\d+/g, (digits) => digits.padStart(20, "0")) + path;
  return [...found]
    .map((match) => ({ match, key: padded(match[0]) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ match }) => match);
}

export function alternativesOf(glob: string): string[] {
  const pending = [glob];
  const done: string[] = [];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [, before, choices, after] = /^(.*?)\{([^{},]*,[^{}]*)\}(.*)$/s.exec(next) ?? [];
    if (choices === undefined) done.push(next);
    else pending.push(...choices.split(",").map((choice) => before + choice + after));
    if (done.length + pending.length > MAX_ALTERNATIVES)
      throw new Error(`its braces give over ${MAX_ALTERNATIVES} choices`);
  }
  return done;
}

/** As in a shell, only a dot matches the dot that begins a name. */
function segmentPattern(segment: string): RegExp {
  const literal = (mark: string): string => `\\u{${mark.codePointAt(0)?.toString(16)}}`;
  const pieceOf = (piece: string): string => {
    if (piece === "?") return ".";
    const [, negation, members] = /^\[([!^]?)(.+)\]$/su.exec(piece) ?? [];
    return members === undefined ? literal(piece) : `[${negation && "^"}${members.replace(/^-|[^-]/gsu, literal)}]`;
  };
  const runs = [""];
  for (const [piece] of segment.matchAll(PIECE)) {
    if (piece.startsWith("*")) runs.push("");
    else runs[runs.length - 1] += pieceOf(piece);
  }
  // Each run between two stars takes its first place and keeps it, so that no name can make the search long.
  const middle = runs.slice(1, -1).map((run, index) => `(?=(.*?${run}))\\${index + 1}`);
  const source = [runs[0], ...middle, runs.length > 1 ? `.*${runs.at(-1)}` : ""].join("");
  try {
    return new RegExp(`^${segment.startsWith(".") ? "" : "(?!\\.)"}${source}$`, "su");
  } catch {
    throw new Error(`a range in ${segment} is the wrong way round`);
  }
}
