import { nullable, scalarOf } from "../../../types/type.js";
import type { Site } from "../expressions/call.js";
import { sql } from "../sql/fragment.js";
import { flinkType } from "../sql/types.js";
import { type Cell, refuseList, spelt } from "./lines.js";

/** The cell in a type that Flink writes to JSON as a flow would. */
export function jsonCell(cell: Cell, site: Site): Cell {
  const { name, value, type } = cell;
  const { kind } = scalarOf(type);
  if (kind === "PRECISE") return { ...cell, value: sql`CAST(${value} AS ${flinkType(type)})` };
  if (kind !== "TIMESTAMP" && kind !== "DATE" && kind !== "BINARY") return cell;
  if (type.kind !== "LIST") return { name, value: spelt(cell, "csv", site), type: nullable("STRING") };
  return { name, value: refuseList(cell, "json", site), type };
}
