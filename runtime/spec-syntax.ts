// Flume's notation for sources and sinks: `name`, or `name(argument, ...)`.

export type SpecArgument = string | number | boolean;

export interface SpecCall {
  readonly name: string;
  readonly args: readonly SpecArgument[];
}

export class SpecError extends Error {}

const CALL = /^([A-Za-z]\w*)\s*(?:\((.*)\))?$/s;
const ARGUMENT = /\s*(?:\w+\s*=\s*)?(?:"((?:[^"\\]|\\.)*)"|(\d+)|(true|false))\s*(?:,(?=.)|$)/isy;

export function parseSpec(text: string): SpecCall {
  const [, name, list = ""] = CALL.exec(text.trim()) ?? [];
  if (name === undefined) throw new SpecError('a spec is a name and its arguments, such as tail("app.log")');
  const args: SpecArgument[] = [];
  const rest = list.trim();
  for (ARGUMENT.lastIndex = 0; ARGUMENT.lastIndex < rest.length; ) {
    const match = ARGUMENT.exec(rest);
    if (match === null) {
      throw new SpecError(
        `argument ${args.length + 1} of ${name} must be a "double-quoted" string, a number, true or false`,
      );
    }
    const [, quoted, digits, truth] = match;
    args.push(quoted?.replace(/\\(["\\])/g, "$1") ?? (truth ? truth.toLowerCase() === "true" : Number(digits)));
  }
  return { name, args };
}

/** On the command line, tells a spec from a path. A path that looks like a spec can begin with `./`. */
export function looksLikeSpec(text: string, bareNames: readonly string[]): boolean {
  return bareNames.includes(text) || /^[A-Za-z]\w*\s*\(.*\)$/s.test(text);
}

export function parsePort(value: SpecArgument): number | undefined {
  return /^\d{1,5}$/.test(String(value)) && Number(value) <= 65535 ? Number(value) : undefined;
}
