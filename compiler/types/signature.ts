import { formatType, isNumeric, type Type } from "../../runtime/core/values/type.js";
import { hasOrder } from "./type.js";

/** FRACTIONAL is DOUBLE and PRECISE. It takes the other numbers too, as DOUBLE. */
export type TypeClass = "NUMERIC" | "FRACTIONAL" | "COMPARABLE" | "ANY";

export interface Variable {
  readonly kind: "variable";
  readonly name: string;
  readonly typeClass: TypeClass;
  /** False for a class with NOT NULL. */
  readonly nullable: boolean;
}

/** A type that may hold variables. */
export type Pattern =
  Type | Variable | { readonly kind: "LIST"; readonly element: Pattern; readonly nullable: boolean };

export interface Signature {
  readonly parameters: readonly Pattern[];
  /** The parameters that a call may leave out, from the last. */
  readonly optional?: readonly Pattern[];
  /** The type of any further arguments. */
  readonly rest?: Pattern;
  readonly result: Pattern;
}

export function variable(name: string, typeClass: TypeClass): Variable {
  return { kind: "variable", name, typeClass, nullable: true };
}

export function listOf(element: Pattern, nullable: boolean = true): Pattern {
  return { kind: "LIST", element, nullable };
}

export function inClass(type: Type, { typeClass, nullable }: Variable): boolean {
  if (type.nullable && !nullable) return false;
  if (typeClass === "ANY" || type.kind === "NULL" || isNumeric(type)) return true;
  return typeClass === "COMPARABLE" && hasOrder(type);
}

function formatPattern(pattern: Pattern): string {
  const suffix = pattern.nullable ? "" : " NOT NULL";
  if (pattern.kind === "variable")
    return `var('${pattern.name}, constraints={TYPECLASS_${pattern.typeClass}${suffix}})`;
  return pattern.kind === "LIST" ? `LIST<${formatPattern(pattern.element)}>${suffix}` : formatType(pattern);
}

export function formatSignature({ parameters, optional = [], rest, result }: Signature): string {
  const inputs = [
    ...parameters.map(formatPattern),
    ...optional.map((pattern) => `[${formatPattern(pattern)}]`),
    ...(rest === undefined ? [] : [`${formatPattern(rest)}...`]),
  ];
  return `((${inputs.join(", ")}) -> ${formatPattern(result)})`;
}
