// A parsed schema. It names nothing of avsc's, whose codec has no declarations for generated code to be checked with.
import { unescapeName } from "./names.js";

export interface AvroField {
  readonly name: string;
  readonly type: AvroType;
}

/** Each kind of type has only its own parts. */
export interface AvroType {
  readonly typeName: string;
  readonly fields?: readonly AvroField[];
  readonly types?: readonly AvroType[];
  readonly itemsType?: AvroType;
  readonly valuesType?: AvroType;
  readonly symbols?: readonly string[];
  readonly size?: number;
}

export type AvroRecord = Readonly<Record<string, unknown>>;

export interface LogicalType {
  readonly name: string;
  /** A decimal's digits after the point. */
  readonly scale: number;
}

export interface SchemaTypes {
  readonly root: AvroType;
  logicalType(type: AvroType): LogicalType | undefined;
  describe(type: AvroType): string;
}

/** A field's name as the schema spells it. */
export function nameOf({ name }: AvroField): string {
  return unescapeName(name);
}

/** What a union of one type, with or without "null", holds. */
export function soleMember(type: AvroType): AvroType | undefined {
  const members = type.types?.filter(({ typeName }) => typeName !== "null");
  return members?.length === 1 ? members[0] : undefined;
}
