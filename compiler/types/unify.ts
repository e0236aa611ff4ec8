import type { Type } from "../../runtime/core/values/type.js";
import type { Dialect } from "../language/dialect.js";
import { commonType, promotes } from "./promotion.js";
import { inClass, type Pattern, type Signature, type Variable } from "./signature.js";
import { required } from "./type.js";

/** A signature with its variables bound: a type for each argument, and the result. */
export interface Instance {
  readonly parameters: readonly Type[];
  readonly result: Type;
}

/** The argument that does not fit: the pattern that it misses, or an earlier type that it has nothing in common with. */
export type Mismatch = { readonly argument: number } & ({ readonly expected: Pattern } | { readonly other: Type });

/** Says that `type`, which an argument holds, must promote to the variable. */
export interface Bound {
  readonly variable: Variable;
  readonly type: Type;
  readonly argument: number;
}

/** The count of arguments must already fit. */
export function parameterAt({ parameters, optional, rest }: Signature, index: number): Pattern {
  return (parameters[index] ?? optional?.[index - parameters.length] ?? rest) as Pattern;
}

/** Undefined if the type does not have the pattern's form. */
function match(pattern: Pattern, type: Type, argument: number): Bound[] | undefined {
  if (pattern.kind === "variable") return [{ variable: pattern, type, argument }];
  if (pattern.kind !== "LIST") return promotes(type, pattern) ? [] : undefined;
  if (type.nullable && !pattern.nullable) return undefined;
  if (type.kind === "NULL") return [];
  return type.kind === "LIST" ? match(pattern.element, type.element, argument) : undefined;
}

export function boundsOf(signature: Signature, args: readonly Type[]): Bound[] {
  return args.flatMap((type, index) => match(parameterAt(signature, index), type, index) ?? []);
}

/** Binds each variable to the type in which all its arguments meet, which must be in its class. */
export function unify(signature: Signature, args: readonly Type[], dialect: Dialect): Instance | Mismatch {
  const misshapen = args.findIndex((type, index) => match(parameterAt(signature, index), type, index) === undefined);
  if (misshapen >= 0) return { argument: misshapen, expected: parameterAt(signature, misshapen) };

  const bounds = boundsOf(signature, args);
  const bindings = new Map<string, Type>();
  for (const { variable, type, argument } of bounds) {
    const other = bindings.get(variable.name) ?? type;
    const common = commonType(other, type, dialect);
    if (common === undefined) return inClass(type, variable) ? { argument, other } : { argument, expected: variable };
    bindings.set(variable.name, common);
  }
  const outside = bounds.filter(({ variable }) => !inClass(bindings.get(variable.name) as Type, variable));
  const culprit = outside.find(({ type, variable }) => !inClass(type, variable)) ?? outside[0];
  if (culprit !== undefined) return { argument: culprit.argument, expected: culprit.variable };

  return {
    parameters: args.map((_, index) => substitute(parameterAt(signature, index), bindings)),
    result: substitute(signature.result, bindings),
  };
}

function substitute(pattern: Pattern, bindings: ReadonlyMap<string, Type>): Type {
  if (pattern.kind === "LIST") return { ...pattern, element: substitute(pattern.element, bindings) };
  if (pattern.kind !== "variable") return pattern;
  const bound = bindings.get(pattern.name) ?? required("NULL");
  if (pattern.typeClass === "FRACTIONAL" && bound.kind !== "PRECISE") return { ...bound, kind: "DOUBLE" };
  // Arithmetic on nothing but NULL still needs a type to be done in.
  return bound.kind === "NULL" && pattern.typeClass !== "ANY" ? { ...bound, kind: "INT" } : bound;
}
