// Flume's notation for sources and sinks.
import { excerpt } from "../../core/printable.js";

export type SpecArgument = string | number | boolean;

/** `name`, or `name(argument, key=argument, ...)`. */
export interface SpecCall {
  readonly kind: "call";
  readonly name: string;
  readonly args: readonly { readonly key: string | undefined; readonly value: SpecArgument }[];
}

export type SpecTree =
  | SpecCall
  /** `[a, b]` and `< a ? b >`. */
  | { readonly kind: "fanout" | "failover"; readonly parts: readonly SpecTree[] }
  /** `{ decorator => sink }`, or `decorator sink`. */
  | { readonly kind: "decorated"; readonly decorator: SpecCall; readonly inner: SpecTree };

export class SpecError extends Error {}

const MAX_DEPTH = 16;
const NAME = /[A-Za-z]\w*/y;
const KEY = /[A-Za-z]\w*(?=\s*=)/y;
const VALUE = /(?:"(?:[^"\\]|\\.)*"|\d+|true|false)(?=\s*(?:[,)]|$))/isy;
const ESCAPES: Readonly<Record<string, string>> = { '\\"': '"', "\\\\": "\\" };

export function parseSpec(text: string): SpecTree {
  const reader = new SpecReader(text);
  const tree = reader.tree(0);
  if (reader.rest() !== "") reader.fail("nothing more");
  return tree;
}

class SpecReader {
  private position = 0;

  constructor(private readonly text: string) {}

  tree(depth: number): SpecTree {
    if (depth > MAX_DEPTH) throw new SpecError(`the spec is nested over ${MAX_DEPTH} deep`);
    if (this.skip("[")) return { kind: "fanout", parts: this.parts(",", "]", depth) };
    if (this.skip("<")) return { kind: "failover", parts: this.parts("?", ">", depth) };
    const braced = this.skip("{");
    const call = this.call();
    if (braced && !this.skip("=>")) this.fail("=>");
    if (!braced && !/^[A-Za-z[<{]/.test(this.rest())) return call;
    const inner = this.tree(depth + 1);
    if (braced && !this.skip("}")) this.fail("}");
    return { kind: "decorated", decorator: call, inner };
  }

  private parts(separator: string, closing: string, depth: number): SpecTree[] {
    const parts = [this.tree(depth + 1)];
    while (this.skip(separator)) parts.push(this.tree(depth + 1));
    return this.skip(closing) ? parts : this.fail(`'${separator}' or '${closing}'`);
  }

  private call(): SpecCall {
    const name = this.match(NAME) ?? this.fail('a name and its arguments, such as text("app.log"),');
    const args: SpecCall["args"][number][] = [];
    if (!this.skip("(") || this.skip(")")) return { kind: "call", name, args };
    do {
      const key = this.match(KEY);
      if (key !== undefined) this.skip("=");
      const literal = this.match(VALUE);
      if (literal === undefined) {
        const kinds = 'a "double-quoted" string, a number, true or false, and be followed by , or )';
        throw new SpecError(`argument ${args.length + 1} of ${name} must be ${kinds}`);
      }
      args.push({ key, value: literalValue(literal) });
    } while (this.skip(","));
    return this.skip(")") ? { kind: "call", name, args } : this.fail("')'");
  }

  rest(): string {
    while (/\s/.test(this.text.charAt(this.position))) this.position++;
    return this.text.slice(this.position);
  }

  private skip(mark: string): boolean {
    const found = this.rest().startsWith(mark);
    if (found) this.position += mark.length;
    return found;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.text.length - this.rest().length;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  fail(expected: string): never {
    // What follows one of these may be the secret part of a web address.
    const rest = this.rest().replace(/(?<=.[:/?@]|^[:/]).+/s, "…");
    throw new SpecError(`expected ${expected} ${rest === "" ? "at the end of the spec" : `at ${excerpt(rest)}`}`);
  }
}

/** Any other backslash stays, so that patterns and Windows paths can be written plainly. */
function literalValue(literal: string): SpecArgument {
  if (literal.startsWith('"')) return literal.slice(1, -1).replace(/\\./gs, (pair) => ESCAPES[pair] ?? pair);
  return /^\d/.test(literal) ? Number(literal) : literal.toLowerCase() === "true";
}

export function printCall(name: string, ...args: readonly SpecArgument[]): string {
  return `${name}(${args.map((value) => JSON.stringify(value)).join(", ")})`;
}

/** On the command line, tells a spec from a path. A path that looks like a spec can begin with `./`. */
export function looksLikeSpec(text: string, bareNames: readonly string[]): boolean {
  return (
    bareNames.includes(text) ||
    /^(?:[A-Za-z]\w*\s*\((?:.*\)|\s*".*)|\[.*\]|\[\s*\w+\s*[,(].*|<.*|\{.*=>.*\}|\w+ .*"\))\s*$/s.test(text)
  );
}
