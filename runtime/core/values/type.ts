/** NULL is the kind of the literal NULL and of an empty list's items. It promotes to every other. */
export type SimpleKind = "BOOLEAN" | "INT" | "BIGINT" | "FLOAT" | "DOUBLE" | "STRING" | "BINARY" | "TIMESTAMP" | "NULL";

export type Type =
  | { readonly kind: SimpleKind; readonly nullable: boolean }
  | { readonly kind: "PRECISE"; readonly scale: number; readonly nullable: boolean }
  | { readonly kind: "LIST"; readonly element: Type; readonly nullable: boolean };

export type TypeKind = Type["kind"];

/** Each value has exactly one form, so `===` and Map keys work on everything but lists. */
export type Value = null | boolean | number | bigint | string | readonly Value[];

export function isNumeric({ kind }: Type): boolean {
  switch (kind) {
    case "INT":
    case "BIGINT":
    case "FLOAT":
    case "DOUBLE":
    case "PRECISE":
      return true;
    case "BOOLEAN":
    case "STRING":
    case "BINARY":
    case "TIMESTAMP":
    case "LIST":
    case "NULL":
      return false;
  }
}

/** The type without its own NOT NULL. */
export function typeName(type: Type): string {
  if (type.kind === "PRECISE") return `PRECISE(${type.scale})`;
  return type.kind === "LIST" ? `LIST<${formatType(type.element)}>` : type.kind;
}

export function formatType(type: Type): string {
  return type.nullable || type.kind === "NULL" ? typeName(type) : `${typeName(type)} NOT NULL`;
}
