// A source or a sink is defined by its parameters. Its checks, its usage line and its reference row follow from them.

import { parsePort } from "../../core/settings.js";
import { OUTPUT_FORMATS } from "../../formats/registry.js";
import { type SpecArgument, type SpecCall, SpecError } from "./syntax.js";

export interface Parameter<T> {
  readonly expected: string;
  readonly quoted?: boolean;
  /** Absent if the argument is required. `named`: it can be given only as `key=value`. */
  readonly optional?: { readonly initial: T; readonly named: boolean };
  /** It may be given several times, and `read` gives a list of one. */
  readonly repeats?: true;
  /** Flume's name for it. */
  readonly alias?: string;
  /** Undefined if the argument does not fit. */
  read(value: SpecArgument): T | undefined;
}

export const TEXT: Parameter<string> = {
  expected: 'a "double-quoted" string that is not empty',
  quoted: true,
  read: (value) => (typeof value === "string" && value !== "" && !value.includes("\0") ? value : undefined),
};

export const PORT: Parameter<number> = { expected: "a number from 0 to 65535", read: parsePort };

export const FLAG: Parameter<boolean> = {
  expected: "true or false",
  read: (value) => (/^(?:true|false)$/i.test(String(value)) ? String(value).toLowerCase() === "true" : undefined),
};

export function whole(least: number, most: number): Parameter<number> {
  return {
    expected: `a whole number from ${least} to ${most}`,
    read: (value) => (/^\d+$/.test(String(value)) && +value >= least && +value <= most ? +value : undefined),
  };
}

export function oneOf<const T extends string>(choices: readonly T[]): Parameter<T> {
  return {
    expected: `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`,
    quoted: true,
    read: (value) => choices.find((choice) => choice === String(value).toLowerCase()),
  };
}

export function optional<T, Initial>(parameter: Parameter<T>, initial: Initial): Parameter<T | Initial> {
  return { ...parameter, optional: { initial, named: false } };
}

export function named<T, Initial>(parameter: Parameter<T>, initial: Initial): Parameter<T | Initial> {
  return { ...parameter, optional: { initial, named: true } };
}

export const NAMED_TEXT = named(TEXT, undefined);
export const FROM_END = { ...optional(FLAG, false), alias: "startFromEnd" };
export const FORMAT = oneOf(OUTPUT_FORMATS);

type Parameters = Readonly<Record<string, Parameter<unknown>>>;
type Values<P extends Parameters> = { [Key in keyof P]: P[Key] extends Parameter<infer T> ? T : never };

export interface SpecDefinition<Spec> {
  readonly names: readonly string[];
  /** Such as `("path" [, fromEnd])`. */
  readonly parameters: string;
  /** The names of the arguments that are given as `key=value`. */
  readonly keys: readonly string[];
  readonly help: string;
  build(call: SpecCall): Spec;
}

export function define<P extends Parameters, const Spec>(
  names: readonly string[],
  parameters: P,
  help: string,
  build: (values: Values<P>) => Spec,
): SpecDefinition<Spec> {
  const all = Object.entries(parameters);
  const positional = all.filter(([, { optional }]) => !optional?.named);
  const keys = all.filter(([, { optional }]) => optional?.named).map(([key]) => key);
  const usage = usageOf(positional);

  function bind({ name, args }: SpecCall): Values<P> {
    const refuse = (problem: string): never => {
      const more = keys.length === 0 ? "" : `, which also takes ${keys.map((key) => `${key}=`).join(", ")}`;
      throw new SpecError(`wrong arguments for ${name}: ${problem}; write ${name}${usage}${more}`);
    };
    const given = new Map<string, unknown>();
    for (const [index, { key, value }] of args.entries()) {
      const entry =
        key === undefined ? positional[index] : all.find(([own, { alias }]) => key === own || key === alias);
      const [own, parameter] = entry ?? refuse(key === undefined ? "there are too many" : `it has no ${key}`);
      const earlier = given.get(own) as unknown[] | undefined;
      if (given.has(own) && !parameter.repeats) refuse(`${own} is given twice`);
      const read = parameter.read(value) ?? refuse(`${own} must be ${parameter.expected}`);
      given.set(own, earlier?.concat(read) ?? read);
    }
    for (const [key, { optional }] of all) {
      if (!given.has(key)) given.set(key, (optional ?? refuse(`${key} is missing`)).initial);
    }
    // A plan is plain data, in which nothing is undefined.
    return Object.fromEntries([...given].filter(([, value]) => value !== undefined)) as Values<P>;
  }
  return { names, parameters: usage, keys, help, build: (call) => build(bind(call)) };
}

function usageOf(parameters: readonly (readonly [string, Parameter<unknown>])[]): string {
  const list = (required: boolean): string =>
    parameters
      .filter(([, { optional }]) => required === (optional === undefined))
      .map(([key, { quoted }]) => (quoted ? `"${key}"` : key))
      .join(", ");
  const [required, others] = [list(true), list(false)];
  if (required === "") return others && `[(${others})]`;
  return `(${required}${others && ` [, ${others}]`})`;
}

/** `onUnknown` may throw a better error than the list of names. */
export function buildSpec<Spec>(
  call: SpecCall,
  definitions: readonly SpecDefinition<Spec>[],
  noun: string,
  onUnknown: (name: string) => void,
): Spec {
  const definition = definitions.find(({ names }) =>
    names.some((name) => name.toLowerCase() === call.name.toLowerCase()),
  );
  if (definition !== undefined) return definition.build(call);
  onUnknown(call.name);
  const known = definitions.flatMap(({ names }) => names).join(", ");
  throw new SpecError(`unknown ${noun} ${call.name}; the ${noun}s are ${known}`);
}
