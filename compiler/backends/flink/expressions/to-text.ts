// Values as the text that a flow makes of them.

import type { Type } from "../../../../runtime/core/values/type.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { flinkType } from "../sql/types.js";
import type { Site } from "./call.js";
import { dateText, isoText } from "./time-text.js";

/** Whether Flink's own cast to STRING spells the type as a flow does. */
export function hasPlainText({ kind }: Type): boolean {
  return kind === "INT" || kind === "BIGINT" || kind === "PRECISE" || kind === "STRING" || kind === "NULL";
}

/** For any type but a list. */
export function toText(value: Sql, type: Type, site: Site): Sql {
  switch (type.kind) {
    case "STRING":
      return value;
    case "BOOLEAN":
      return sql`LOWER(CAST(${value} AS STRING))`;
    case "PRECISE":
      return sql`CAST(CAST(${value} AS ${flinkType(type)}) AS STRING)`;
    case "FLOAT":
    case "DOUBLE":
      return floatText(value, site);
    case "TIMESTAMP":
      return isoText(value, site);
    case "DATE":
      return dateText(value);
    default:
      return sql`CAST(${value} AS STRING)`;
  }
}

/** Java writes `2.0` and `1.0E10` where a flow writes `2` and `10000000000`. */
function floatText(value: Sql, { once, warn }: Site): Sql {
  warn("before Java 19, Flink spells a few FLOAT and DOUBLE values with more digits than they need");
  const text = once(sql`CAST(${value} AS STRING)`, "digits");
  const spelt = (scale: number): Sql =>
    sql`RTRIM(RTRIM(CAST(TRY_CAST(${text} AS DECIMAL(38, ${scale})) AS STRING), '0'), '.')`;
  return choice(
    [
      [sql`POSITION('E' IN ${text}) = 0`, sql`REGEXP_SUBSTR(${text}, ${String.raw`^.*?(?=(\.0)?$)`})`],
      [sql`REGEXP(${text}, 'E-[4-6]$')`, spelt(30)],
      [sql`REGEXP(${text}, ${String.raw`E(1?\d|20)$`})`, spelt(17)],
    ],
    sql`REPLACE(REPLACE(REPLACE(${text}, '.0E', 'E'), 'E-', 'e-'), 'E', 'e+')`,
  );
}
