// Matching a header's names to the columns.
import { excerpt, plural, shorten } from "../../core/printable.js";
import { type DeclaredTable, isTyped, looksLikeNumber } from "./declared.js";

export const ABSENT = -1;

/** A name without what differs between `Order No.` and `order_no`. */
export function nameKey(name: string): string {
  return name
    .normalize()
    .toLowerCase()
    .replace(/[\s!-/:-@[-`{-~]/g, "");
}

/** From the strictest to the loosest, so that `a_b` and `ab` can both be columns. */
const SPELLINGS: readonly ((name: string) => string)[] = [
  (name) => name.trim(),
  (name) => name.trim().toLowerCase(),
  nameKey,
];

/** For each column, the index of the field that has its name, or ABSENT. */
export function matchNames(fields: readonly string[], names: readonly string[]): number[] {
  const order = names.map(() => ABSENT);
  for (const spell of SPELLINGS) {
    const taken = new Set(order);
    const free = new Map<string, number>();
    for (let index = fields.length - 1; index >= 0; index--) {
      if (!taken.has(index)) free.set(spell(fields[index] as string), index);
    }
    free.delete("");
    names.forEach((name, column) => {
      if (order[column] !== ABSENT) return;
      order[column] = free.get(spell(name)) ?? ABSENT;
      free.delete(spell(name));
    });
  }
  return order;
}

function matchColumns(fields: readonly string[], { columns }: DeclaredTable): number[] {
  return matchNames(
    fields,
    columns.map(([name]) => name),
  );
}

/** How many columns a line names, if that makes it a header, and otherwise 0. */
export function namesInHeader(fields: readonly string[], table: DeclaredTable): number {
  const order = matchColumns(fields, table);
  const named = table.columns.filter((_, column) => order[column] !== ABSENT);
  if (named.length === order.length) return named.length;
  const most = 2 * named.length >= order.length || (named.length === fields.length && named.length > 1);
  // One word could be a value, but not of a number or a time.
  const telling = named.length > 1 || (fields.length > 1 && table.columns.some(isTyped));
  return most && telling && !fields.some(looksLikeNumber) ? named.length : 0;
}

/** Where each column's field is under this header, and what the user should know about that. */
export function columnsUnder(header: readonly string[], table: DeclaredTable): { order: number[]; doubts: string[] } {
  const order = matchColumns(header, table);
  const names = table.columns.map(([name]) => name);
  const inPlace = order.every((field, column) => field === column || field === ABSENT);
  if (table.header === true && inPlace && header.length >= names.length) {
    return { order: names.map((_, column) => column), doubts: [] };
  }
  const used = new Set(order);
  const spare = header.filter((name, index) => !used.has(index) && name.trim() !== "");
  const missing = names.filter((_, column) => order[column] === ABSENT);
  const keys = new Set(names.map(nameKey));
  const doubts = [...new Set(spare.filter((name) => keys.has(nameKey(name))))].map(
    (name) => `the header has ${excerpt(name.trim())} more than once; the first is used`,
  );
  if (missing.length === 0) return { order, doubts };

  const problem = `the header lacks ${plural(missing.length, "column")}, which will be NULL: ${list(missing)}`;
  const others = spare.length > 0 ? `; its other names are ${list(spare)}` : "";
  let hint = "Name the columns as the header does.";
  if (spare.some((name) => name.includes("\ufffd"))) hint = "It is not UTF-8: set 'encoding', such as 'windows-1252'.";
  else if (inPlace && header.length >= names.length) hint += " Or set 'header' = 'true' to take them in order.";
  return { order, doubts: [...doubts, `${problem}${others}. ${hint}`] };
}

function list(names: readonly string[]): string {
  return shorten(names.map((name) => excerpt(name.trim())).join(", "), 300);
}
