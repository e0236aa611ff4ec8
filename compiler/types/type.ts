import type { Field, SimpleKind, Type, TypeKind, TypeOf } from "../../runtime/core/values/type.js";

interface TypeTraits {
  readonly family: "integer" | "floating" | "text" | "nested" | "other";
  /** Values of the type can be sorted. A STRUCT's can if its fields' can, which `hasOrder` asks too. */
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
  DATE: { family: "other", isOrdered: true, hasStrictEquality: true },
  INTERVAL: { family: "other", isOrdered: true, hasStrictEquality: false },
  JSON: { family: "other", isOrdered: false, hasStrictEquality: true },
  LIST: { family: "nested", isOrdered: false, hasStrictEquality: false },
  STRUCT: { family: "nested", isOrdered: true, hasStrictEquality: false },
  MAP: { family: "nested", isOrdered: false, hasStrictEquality: false },
};

/** The types of the values that one of this type holds directly. */
export function innerTypes(type: Type): readonly Type[] {
  if (type.kind === "STRUCT") return type.fields.map((field) => field.type);
  if (type.kind === "MAP") return [type.key, type.value];
  return type.kind === "LIST" ? [type.element] : [];
}

/** Whether the type is of one of the kinds, or holds one at any depth. */
export function holdsKind(type: Type, ...kinds: readonly TypeKind[]): boolean {
  return kinds.includes(type.kind) || innerTypes(type).some((inner) => holdsKind(inner, ...kinds));
}

export function hasOrder(type: Type): boolean {
  return TYPE_TRAITS[type.kind].isOrdered && innerTypes(type).every(hasOrder);
}

/** A LIST, a STRUCT or a MAP. No such value but NULL is ever a constant. */
export function isNested({ kind }: Type): boolean {
  return TYPE_TRAITS[kind].family === "nested";
}

/** Whether an output of the type needs `withWriters`. */
export function needsWriter(type: Type): boolean {
  return holdsKind(type, "DATE", "INTERVAL", "JSON", "STRUCT", "MAP");
}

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

/** How many lists, structs and maps the innermost value is in. */
export function listDepth(type: Type): number {
  return innerTypes(type).reduce((deepest, inner) => Math.max(deepest, 1 + listDepth(inner)), 0);
}

/** Whether the type, or that of an item within it, is NOT NULL. */
export function hasRequiredPart(type: Type): boolean {
  return !type.nullable || (type.kind === "MAP" ? [type.value] : innerTypes(type)).some(hasRequiredPart);
}

/** Whether a value may be, or hold, a slice of the batch that it was read from. */
export function holdsText(type: Type): boolean {
  return holdsKind(type, "STRING", "BINARY", "JSON");
}

/** Whether two types differ in nothing but NOT NULL. */
export function sameShape(a: Type, b: Type): boolean {
  if (a.kind === "LIST" && b.kind === "LIST") return sameShape(a.element, b.element);
  if (a.kind === "MAP" && b.kind === "MAP") return sameShape(a.key, b.key) && sameShape(a.value, b.value);
  if (a.kind === "STRUCT" && b.kind === "STRUCT") {
    const isSame = ({ name, type }: Field, index: number): boolean =>
      name === b.fields[index]?.name && sameShape(type, b.fields[index].type);
    return a.fields.length === b.fields.length && a.fields.every(isSame);
  }
  return a.kind === "PRECISE" && b.kind === "PRECISE" ? a.scale === b.scale : a.kind === b.kind;
}

/** How many types it is made of, itself among them. */
export function sizeOf(type: Type): number {
  return innerTypes(type).reduce((size, inner) => size + sizeOf(inner), 1);
}

/** The type with NOT NULL on nothing inside it, but for a MAP's keys. */
export function withNullableParts(type: Type): Type {
  const loose = (part: Type): Type => withNullability(withNullableParts(part), true);
  if (type.kind === "LIST") return { ...type, element: loose(type.element) };
  if (type.kind === "MAP") return { ...type, value: loose(type.value) };
  return type.kind === "STRUCT"
    ? { ...type, fields: type.fields.map(({ name, type }) => ({ name, type: loose(type) })) }
    : type;
}

/** A MAP has the form of a list of these. */
export function entryType({ key, value }: Pick<TypeOf<"MAP">, "key" | "value">): TypeOf<"STRUCT"> {
  return {
    kind: "STRUCT",
    fields: [
      { name: "key", type: key },
      { name: "value", type: value },
    ],
    nullable: false,
  };
}

/** Whether formats of text hold a value of the type as JSON. */
export function isHeldAsJson(type: Type): boolean {
  return holdsKind(type, "JSON", "STRUCT", "MAP");
}
