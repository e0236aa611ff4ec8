// grammar.js is generated from grammar.peggy by `npm run build`.
import type { SpecArgument, SpecTree } from "./syntax.js";

/** Each throws the error that the user sees. */
export interface ParserOptions {
  expected(what: string, rest: string): never;
  checkDepth(depth: number): void;
  checkArguments(name: string, args: readonly { readonly value: SpecArgument | null }[]): void;
}

export function parse(spec: string, options: ParserOptions): SpecTree;
