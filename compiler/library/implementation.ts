import { Problem } from "../../runtime/core/functions/problem.js";
import type { Fault } from "../../runtime/core/values/fault.js";
import type { Type, Value } from "../../runtime/core/values/type.js";
import * as runtime from "../../runtime/index.js";
import { type Code, call, type RuntimeName } from "../codegen/code.js";
import type { ExprOf } from "../ir/plan.js";
import type { Signature } from "../types/signature.js";

/** The services of the generated code around a call. */
export interface Site {
  /** Only for an implementation that `fails`. */
  fault(): Code;
  /** Only for an implementation that `readsTime`. */
  timestamp(): Code;
  clock(): Code;
  /** Something that is made once, before the loop, such as a compiled pattern. Calls with one key share it. */
  once(key: string, words: readonly string[], make: () => Code): Code;
  /** An operand of `===`, with its declared type again if an earlier test may have narrowed it. */
  widened(operand: Code, type: Type): Code;
  /** A field of a struct, converted. It is mentioned more than once. */
  convertPart(part: Code, conversion: Implementation, from: Type, to: Type): Code;
  /** A list with each item converted. */
  eachItem(list: Code, conversion: Implementation, from: Type, to: Type): Code;
}

/** A function or an operator, for particular types. */
export interface Implementation {
  emit(args: readonly Code[], site: Site): Code;
  /** For folding constants. Absent if the result depends on the event. */
  evaluate?(args: readonly Value[], fault: Fault<undefined>): Value | undefined;
  /** Otherwise a NULL argument gives NULL without a call. */
  readonly takesNull?: boolean;
  readonly fails?: boolean;
  readonly readsTime?: boolean;
  readonly readsClock?: boolean;
  /** Set for a property of the event: its value for a row that a window made. */
  readonly withoutEvent?: Value;
  /** Each argument is put in a constant first, unless it is a name or a literal. */
  readonly namesArguments?: boolean;
}

/** For each argument, its value if it is a constant. */
export type Constants = readonly (Value | undefined)[];

/** A call whose types fit, as a function sees it that asks more of its arguments. */
export interface CallValidation {
  readonly types: readonly Type[];
  /** The arguments' types as they were written. */
  readonly unpromoted: readonly Type[];
  readonly constants: Constants;
  /** The type that the signature gives the call. */
  readonly result: Type;
  refuse(argument: number, message: string, hint?: string): undefined;
  warn(code: string, argument: number, message: string, hint?: string): void;
}

/** The end of a `validate` that has tried a constant as the flow would, and may have found a Problem. */
export function refuseIf(found: unknown, { refuse, result }: CallValidation): Type | undefined {
  return found instanceof Problem ? refuse(found.argument, found.message, found.hint) : result;
}

export interface Callable {
  readonly name: string;
  readonly signature: Signature;
  /** Overrides the signature: the result can be NULL exactly when an argument can, or whatever the arguments are. */
  readonly nullWhen?: "arguments" | "always";
  /** The function compares its arguments, so text among numbers is read as a number. "to choose" returns an argument. */
  readonly compares?: "to test" | "to choose";
  /** Gives the type of the call, or undefined once it has refused an argument. */
  validate?(call: CallValidation): Type | undefined;
  implement(args: readonly Type[], result: Type, constants: Constants): Implementation;
}

export interface FunctionDefinition extends Callable {
  readonly help: string;
  /** The index of the argument that is a regular expression. */
  readonly patternAt?: number;
  /** A parameter that is DOUBLE takes a PRECISE too. */
  readonly inDoubles?: boolean;
  /** For a function with several signatures: the one for these arguments, if that is not its first. Only the first constant is given. */
  overloadFor?(types: readonly Type[], constants: Constants): Omit<Callable, "implement"> | undefined;
}

export const IDENTITY: Implementation = {
  takesNull: true,
  emit: ([value]) => value as Code,
  evaluate: ([value]) => value,
};

type Literal = string | number | boolean | null;

const RUNTIME: Readonly<Record<RuntimeName, unknown>> = runtime;

function invoke(name: RuntimeName, args: readonly unknown[]): Value | undefined {
  return (RUNTIME[name] as (...args: readonly unknown[]) => Value | undefined)(...args);
}

/** A call of the runtime, with `extra` after the arguments. The flow and constant folding run the same code. */
export function viaRuntime(name: RuntimeName, ...extra: readonly Literal[]): Implementation {
  return { emit: (args) => call(name, ...args, ...extra), evaluate: (args) => invoke(name, [...args, ...extra]) };
}

/** `viaRuntime` for a function whose last parameter is a Fault. */
export function fallible(name: RuntimeName, ...extra: readonly Literal[]): Implementation {
  return {
    fails: true,
    emit: (args, site) => call(name, ...args, ...extra, site.fault()),
    evaluate: (args, fault) => invoke(name, [...args, ...extra, fault]),
  };
}

/** What a call of check/forms/ becomes. The checker has given it its type, and a script does not call it by this name. */
export interface Primitive extends Pick<Callable, "name" | "implement"> {
  /** For one that is not printed as a call. The operands are in parentheses where a subscript would need them. */
  spell?(operands: readonly string[], call: ExprOf<"call">): string;
}

/** Operators are typed from signatures, like functions. AND and OR are not here, since they short-circuit. */
export interface OperatorDefinition extends Callable {
  readonly precedence: number;
  /** The operator is left-associative, so a first operand of the same precedence needs no parentheses. */
  readonly chains?: boolean;
  spell(operands: readonly string[]): string;
}
