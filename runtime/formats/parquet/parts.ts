import type { Type } from "../../core/values/type.js";

export interface TypePart {
  /** What a message calls it. */
  readonly subject: string;
  readonly type: Type;
  readonly isKey: boolean;
}

/** A type, and then all that it holds. A bad value is reported by its place in this list. */
export function partsOf(type: Type, subject: string, isKey: boolean = false): TypePart[] {
  const own = { subject, type, isKey };
  if (type.kind === "LIST") return [own, ...partsOf(type.element, `an item of ${subject}`)];
  if (type.kind === "MAP")
    return [own, ...partsOf(type.key, `a key of ${subject}`, true), ...partsOf(type.value, `a value of ${subject}`)];
  if (type.kind !== "STRUCT") return [own];
  return [own, ...type.fields.flatMap((field) => partsOf(field.type, `${subject}.${field.name}`))];
}
