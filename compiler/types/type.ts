import type { SimpleKind, Type, TypeKind } from "../../runtime/core/values/type.js";

interface TypeTraits {
  readonly family: "integer" | "floating" | "text" | "other";
  /** Values of the type can be sorted. */
  readonly isOrdered: boolean;
  /** In a flow, `===` says whether two values of the type are the same group key. */
  readonly hasStrictEquality: boolean;
}

export const TYPE_TRAITS: Readonly<Record<TypeKind, TypeTraits>> = {
  NULL: { family: "other", isOrdered: true, hasStrictEquality: true },
  BOOLEAN: { family: "other", isOrdered: true, hasStrictEquality: true },
  INT: { family: "integer", isOrdered: true, hasStrictEquality: true },
  BIGINT: { family: "integer", isOrdered: true, hasStrictEquality: true },
  FLOAT: { family: "floating", isOrdered: true, hasStrictEquality: false },
  DOUBLE: { family: "floating", isOrdered: true, hasStrictEquality: false },
  PRECISE: { family: "other", isOrdered: true, hasStrictEquality: true },
  STRING: { family: "text", isOrdered: true, hasStrictEquality: true },
  BINARY: { family: "text", isOrdered: false, hasStrictEquality: true },
  TIMESTAMP: { family: "other", isOrdered: true, hasStrictEquality: true },
  LIST: { family: "other", isOrdered: false, hasStrictEquality: false },
};

export function nullable(kind: SimpleKind): Type {
  return { kind, nullable: true };
}

export function required(kind: SimpleKind): Type {
  return { kind, nullable: false };
}

export function withNullability(type: Type, canBeNull: boolean): Type {
  return { ...type, nullable: canBeNull };
}

export function isInteger({ kind }: Type): boolean {
  return TYPE_TRAITS[kind].family === "integer";
}

export function isFloating({ kind }: Type): boolean {
  return TYPE_TRAITS[kind].family === "floating";
}

export function isText({ kind }: Type): boolean {
  return TYPE_TRAITS[kind].family === "text";
}

/** The type itself, or that of a list's innermost items. */
export function scalarOf(type: Type): Type {
  return type.kind === "LIST" ? scalarOf(type.element) : type;
}

/** The type with another in place of its innermost items, or of itself. NOT NULL stays as it was. */
export function withScalar(type: Type, scalar: Type): Type {
  return type.kind === "LIST"
    ? { ...type, element: withScalar(type.element, scalar) }
    : withNullability(scalar, type.nullable);
}

export function listDepth(type: Type): number {
  return type.kind === "LIST" ? 1 + listDepth(type.element) : 0;
}

/** Whether the type, or that of an item within it, is NOT NULL. */
export function hasRequiredPart(type: Type): boolean {
  return !type.nullable || (type.kind === "LIST" && hasRequiredPart(type.element));
}

/** Whether a value may be, or hold, a slice of the batch that it was read from. */
export function holdsText(type: Type): boolean {
  return isText(scalarOf(type));
}

/** Whether two types differ in nothing but NOT NULL. */
export function sameShape(a: Type, b: Type): boolean {
  if (a.kind === "LIST" && b.kind === "LIST") return sameShape(a.element, b.element);
  return a.kind === "PRECISE" && b.kind === "PRECISE" ? a.scale === b.scale : a.kind === b.kind;
}
