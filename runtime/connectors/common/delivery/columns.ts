import { SpecError } from "../../../api/specs/syntax.js";

/** The place of the column that a sink's option names. */
export function placeOfColumn(option: string, name: string, columns: readonly { readonly name: string }[]): number {
  const names = columns.map((column) => column.name);
  const place = names.indexOf(names.includes(name) ? name : name.toLowerCase());
  if (place < 0) throw new SpecError(`${option}= names ${name}, but the columns are ${names.join(", ")}`);
  return place;
}
