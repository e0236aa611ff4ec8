import type { JsonPath } from "../../../../runtime/formats/json/json-value.js";
import { type Sql, sql } from "../sql/fragment.js";
import type { Site } from "./call.js";

export function pathText(path: JsonPath): string {
  const step = (key: string | number): string =>
    typeof key === "number" ? `${key}` : `"${key.replace(/["\\]/g, "\\$&")}"`;
  return `lax $${path.map((key) => `[${step(key)}]`).join("")}`;
}

/** A string's content, or the text of any other value. */
export function jsonText(value: Sql, path: Sql | string, { once, warn }: Site): Sql {
  warn("where a JSON object, an array or a number with an exponent is read as text, Flink spells it in its own way");
  const json = once(value, "json");
  return sql`COALESCE(JSON_VALUE(${json}, ${path}), JSON_QUERY(${json}, ${path}))`;
}
