import { basename, resolve } from "node:path";
import { alternativesOf, isGlob } from "../../../../runtime/connectors/common/files/glob.js";
import type { SourceSpecOf } from "../../../../runtime/connectors/source-spec.js";
import { quoteString } from "../../../parse/words.js";
import type { Options, ProblemReporter } from "../job.js";
import { quotePattern } from "../sql/patterns.js";

const GLOB_PIECE = /\*\*\/|\*+|\?|\[[!^]?.[^\]]*\]|./gsu;

export function fileOptions(
  source: SourceSpecOf<"file" | "hdfs">,
  folder: string,
  { refuse }: ProblemReporter,
): Options {
  const [system, base] = source.kind === "file" ? ["file://", folder] : [`${source.scheme}://${source.authority}`, "/"];
  const given = source.kind === "file" ? source.path : source.file;
  const visible = (path: string, below: readonly string[]): string => {
    const hidden = [basename(path), ...below].find((name) => /^[._]/.test(name));
    if (hidden !== undefined)
      refuse(`Flink takes ${quoteString(hidden)} for hidden, and would read nothing`, "give it another name");
    return system + path;
  };
  if (!isGlob(given)) return { connector: "filesystem", path: visible(resolve(base, given), []) };
  // Flink reads a folder, and of all the files below it those whose paths match.
  const segments = given.split("/");
  const first = segments.findIndex((segment) => /[*?[{]/.test(segment));
  const top = resolve(base, segments.slice(0, first).join("/") || (first > 0 ? "/" : "."));
  const below = alternativesOf(segments.slice(first).join("/")).map(globPattern).join("|");
  const pattern = `${quotePattern(top.replace(/\/$/, ""))}/(?:${below})`;
  return { connector: "filesystem", path: visible(top, segments.slice(first)), "source.path.regex-pattern": pattern };
}

function globPattern(glob: string): string {
  return glob.replace(/(^|\/)\*\*$/, "$1**/*").replace(GLOB_PIECE, (piece) => {
    const [, negation, members] = /^\[([!^]?)(.+)\]$/su.exec(piece) ?? [];
    if (members !== undefined) return `[${negation && "^/"}${members.replace(/[\\[\]&^]/g, "\\$&")}]`;
    if (piece === "**/") return "(?:[^/]+/)*";
    return piece.startsWith("*") ? "[^/]*" : piece === "?" ? "[^/]" : quotePattern(piece);
  });
}
