import type { Value } from "../../core/values/type.js";
import type { OutputColumn } from "../writing/row-writer.js";
import { distinctNames } from "../writing/row-writer.js";
import { toJson } from "./writer.js";

/** One line of JSON: the fields of `head`, and the row under `columns`. */
export function lineWithColumns(head: object, columns: readonly OutputColumn[], values: readonly Value[]): string {
  const names = distinctNames(columns.map(({ name }) => name));
  const fields = columns.map(({ type }, at) => `${JSON.stringify(names[at])}:${toJson(values[at] ?? null, type)}`);
  return `${JSON.stringify(head).slice(0, -1)},"columns":{${fields.join(",")}}}\n`;
}
