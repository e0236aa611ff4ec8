import { isNumeric, type Type } from "../../runtime/core/values/type.js";
import { type Dialect, PRESENT } from "../language/dialect.js";
import { isInteger, sameShape, scalarOf, withNullability, withScalar } from "./type.js";

const BINARY_NUMBERS: readonly string[] = ["INT", "BIGINT", "FLOAT", "DOUBLE"];

/** The scale of the narrowest PRECISE to which a number promotes. */
export function scaleOf(type: Type): number {
  if (type.kind === "PRECISE") return type.scale;
  if (type.kind === "FLOAT") return 24;
  return type.kind === "DOUBLE" ? 53 : 0;
}

/** The common type of two types, if there is one. FLOAT cannot hold every integer, so those two meet in DOUBLE. */
export function commonType(a: Type, b: Type, { formerTypes }: Dialect = PRESENT): Type | undefined {
  const [x, y] = [scalarOf(a), scalarOf(b)];
  const needsDouble = !formerTypes && [x, y].some(isInteger) && [x, y].some(({ kind }) => kind === "FLOAT");
  const wider = widerOf(a, b);
  return wider && needsDouble ? withScalar(wider, { kind: "DOUBLE", nullable: true }) : wider;
}

/** The narrowest type to which both promote, if there is one. */
function widerOf(a: Type, b: Type): Type | undefined {
  const nullable = a.nullable || b.nullable;
  if (a.kind === "NULL" || b.kind === "NULL") return withNullability(a.kind === "NULL" ? b : a, nullable);
  if (a.kind === "LIST" || b.kind === "LIST") {
    const element = a.kind === "LIST" && b.kind === "LIST" ? widerOf(a.element, b.element) : undefined;
    return element && { kind: "LIST", element, nullable };
  }
  if (!isNumeric(a) || !isNumeric(b)) return a.kind === b.kind ? { ...a, nullable } : { kind: "STRING", nullable };
  if (a.kind === "PRECISE" || b.kind === "PRECISE") {
    return { kind: "PRECISE", scale: Math.max(scaleOf(a), scaleOf(b)), nullable };
  }
  return withNullability(BINARY_NUMBERS.indexOf(a.kind) > BINARY_NUMBERS.indexOf(b.kind) ? a : b, nullable);
}

export function promotes(from: Type, to: Type): boolean {
  const common = widerOf(from, to);
  return common !== undefined && sameShape(common, to) && (to.nullable || !from.nullable);
}
