import { type Type, typeName } from "../../../runtime/values/type.js";
import { quoteName } from "../../parse/words.js";
import type { Site } from "../expressions/call.js";
import { sql } from "../sql/fragment.js";
import { flinkType, scalarOf } from "../sql/types.js";
import { type Cell, spelt } from "./lines.js";

const STRING: Type = { kind: "STRING", nullable: true };

/** The cell in a type that Flink writes to JSON as a flow would. */
export function jsonCell(cell: Cell, site: Site): Cell {
  const { name, value, type } = cell;
  const { kind } = scalarOf(type);
  if (kind === "PRECISE") return { ...cell, value: sql`CAST(${value} AS ${flinkType(type)})` };
  if (kind !== "TIMESTAMP" && kind !== "BINARY") return cell;
  if (type.kind !== "LIST") return { name, value: spelt(cell, "csv", site), type: STRING };
  return {
    name,
    value: site.refuse(
      `Flink cannot spell the items of ${quoteName(name)}, a ${typeName(type)}, as the json format does`,
      "UNNEST the list",
    ),
    type,
  };
}
