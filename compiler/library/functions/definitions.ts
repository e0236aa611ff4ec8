// Ways to put a function's definition together.
import type { Type } from "../../../runtime/core/values/type.js";
import { type Code, literal, type RuntimeName } from "../../codegen/code.js";
import type { Signature } from "../../types/signature.js";
import {
  type Callable,
  type FunctionDefinition,
  fallible,
  type Implementation,
  viaRuntime,
} from "../implementation.js";

/** A function that cannot fail. */
export function total(name: string, runtimeName: RuntimeName, signature: Signature, help: string): FunctionDefinition {
  return { name, help, signature, nullWhen: "arguments", implement: () => viaRuntime(runtimeName) };
}

/** A function that some arguments make a bad value of. */
export function partial(
  name: string,
  runtimeName: RuntimeName,
  signature: Signature,
  help: string,
): FunctionDefinition {
  return { name, help, signature, implement: () => fallible(runtimeName) };
}

/** Adds a signature for the arguments that `fits` accepts, which must be the same before and after their promotion. */
export function overloaded(
  definition: FunctionDefinition,
  fits: (types: readonly Type[]) => boolean,
  overload: Omit<Callable, "name">,
): FunctionDefinition {
  return {
    ...definition,
    overloadFor: (types, constants) =>
      fits(types) ? { ...overload, name: definition.name } : definition.overloadFor?.(types, constants),
    implement: (types, result, constants) => (fits(types) ? overload : definition).implement(types, result, constants),
  };
}

export function firstIs(...kinds: readonly Type["kind"][]): (types: readonly Type[]) => boolean {
  return ([first]) => first !== undefined && kinds.includes(first.kind);
}

type Arranger = <T>(given: readonly T[]) => readonly (T | string | number | boolean | null)[];

/** An implementation whose arguments are made of the call's, as by adding a default. */
export function rearranged(inner: Implementation, arrange: Arranger): Implementation {
  return {
    ...inner,
    emit: (args, site) => inner.emit(arrange<Code>(args).map(literal), site),
    evaluate: (args, fault) => inner.evaluate?.(arrange(args), fault),
  };
}

/** Passes the first argument through a function that cannot fail. */
export function after(first: Implementation, second: Implementation): Implementation {
  return {
    ...second,
    emit: (args, site) => second.emit([first.emit(args.slice(0, 1), site), ...args.slice(1)], site),
    evaluate: (args, fault) =>
      second.evaluate?.([first.evaluate?.(args.slice(0, 1), fault) ?? null, ...args.slice(1)], fault),
  };
}
