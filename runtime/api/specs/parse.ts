import { excerpt } from "../../core/printable.js";
import { type ParserOptions, parse } from "./grammar.js";
import { SpecError, type SpecTree } from "./syntax.js";

const MAX_DEPTH = 16;

const MESSAGES: ParserOptions = {
  expected(what, rest) {
    // What follows one of these may be the secret part of a web address.
    const shown = rest.replace(/(?<=.[:/?@]|^[:/]).+/s, "…");
    throw new SpecError(`expected ${what} ${shown === "" ? "at the end of the spec" : `at ${excerpt(shown)}`}`);
  },
  checkDepth(depth) {
    if (depth > MAX_DEPTH) throw new SpecError(`the spec is nested over ${MAX_DEPTH} deep`);
  },
  checkArguments(name, args) {
    const place = 1 + args.findIndex(({ value }) => value === null);
    const kinds = 'a "double-quoted" string, a number, true or false, and be followed by , or )';
    if (place > 0) throw new SpecError(`argument ${place} of ${name} must be ${kinds}`);
  },
};

export function parseSpec(text: string): SpecTree {
  return parse(text, MESSAGES);
}
