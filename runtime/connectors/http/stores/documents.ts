// What the stores' requests have in common.

import { printableLine, shorten } from "../../../core/printable.js";
import type { Value } from "../../../core/values/type.js";
import { toJson } from "../../../formats/json/writer.js";
import type { OutputColumn } from "../../../formats/writing/row-writer.js";
import { distinctNames } from "../../../formats/writing/row-writer.js";
import type { Delivery } from "../sink.js";

const LONGEST_REASON = 300;

/** Gives a function from a row's values to the members of a JSON object, for the columns at `places`. NULL is left out. */
export function memberWriter(
  columns: readonly OutputColumn[],
  places: readonly number[],
  spell: typeof toJson = toJson,
): (values: readonly Value[]) => string {
  const keys = distinctNames(columns.map(({ name }) => name)).map((name) => `${JSON.stringify(name)}:`);
  return (values) => {
    let text = "";
    for (const place of places) {
      const value = values[place] ?? null;
      if (value !== null) text += `${text && ","}${keys[place]}${spell(value, (columns[place] as OutputColumn).type)}`;
    }
    return text;
  };
}

/** The address, with `ending` after its path unless it is there. */
export function endingWith(address: string, ending: string): string {
  const url = new URL(address);
  const path = url.pathname.replace(/\/+$/, "");
  url.pathname = path.endsWith(ending) ? path : path + ending;
  return url.href;
}

/** A store says what is wrong only after a preamble, so more of its answer is shown than of other servers'. */
export function reasonOf(status: number, text: string, { hide }: Delivery): string {
  return `it answers ${status} with ${printableLine(shorten(hide(text.trim()), LONGEST_REASON))}`;
}
