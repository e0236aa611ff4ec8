// Flume's notation for sources and sinks.

import { UsageError } from "../../core/errors.js";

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

/** For a spec that a flow was given, whose mistakes are those of its command line. */
export function asUsage<T>(place: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof SpecError ? new UsageError(`${place}: ${error.message}`) : error;
  }
}
