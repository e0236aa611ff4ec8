import { SpecError } from "../../api/specs/syntax.js";
export interface TailOptions {
  readonly fromEnd?: boolean;
  /** Where rotation moves the logs, as logrotate's option of that name says. */
  readonly olddir?: string;
}

export interface TailDirSpec extends TailOptions {
  readonly kind: "tailDir";
  readonly folder: string;
  readonly pattern: string;
  readonly fromEnd: boolean;
  readonly depth: number;
}

export type TailSpec =
  | TailDirSpec
  | (TailOptions & { readonly kind: "tail"; readonly path: string })
  | (TailOptions & { readonly kind: "multitail"; readonly paths: readonly string[] });

export function oldDirOf(folder: string, oldDir: string): string {
  const { isAbsolute, join } = process.getBuiltinModule("node:path");
  return isAbsolute(oldDir) ? oldDir : join(folder, oldDir);
}

/** The `u` flag makes an error of the Java syntax that JavaScript would otherwise read as plain letters. */
export function namePattern(pattern: string): RegExp {
  const [, ignoreCase, rest = ""] = /^(\(\?i\))?(.*)$/s.exec(pattern) ?? [];
  const source = rest.replace(/\\(.)/gs, (pair, mark: string) =>
    /[-_ #:,@=]/.test(mark) ? `\\x${mark.charCodeAt(0).toString(16)}` : pair,
  );
  try {
    if (/\[[^\]]*&&/.test(source)) throw new SyntaxError();
    return new RegExp(`^(?:${new RegExp(source, "u").source})$`, ignoreCase ? "isu" : "su");
  } catch {
    throw new SpecError(
      `tailDir needs a regular expression such as ".*\\.log", and cannot read ${JSON.stringify(pattern)}`,
    );
  }
}
