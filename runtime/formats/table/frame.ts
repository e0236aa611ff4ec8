// Lays a snapshot out so that it fits a terminal.
import { displayWidth } from "../../core/display-width.js";
import { plural, printableLine } from "../../core/printable.js";
import type { TableSnapshot } from "./snapshot.js";

const GAP = "  ";
/** A column that would have to be narrower is left out. */
const LEAST_WIDTH = 8;

export interface ScreenSize {
  readonly rows: number;
  readonly columns: number;
}

export interface TitledTable {
  readonly title: string | undefined;
  readonly snapshot: TableSnapshot;
}

/** One beneath another. The room that a short table does not need goes to the longer ones. */
export function framesOf(tables: readonly TitledTable[], { rows, columns }: ScreenSize): string[] {
  const needs = tables.map(({ title, snapshot }) => (title === undefined ? 3 : 4) + snapshot.rowCount);
  const heights = shared(needs, rows, () => 1);
  return tables.flatMap((table, at) => frameOf(table, { rows: heights[at] as number, columns })).slice(0, rows);
}

/** No line is wider than the screen. The last one says what there was no room for. */
export function frameOf({ title, snapshot }: TitledTable, size: ScreenSize): string[] {
  const { columns, rowCount } = snapshot;
  const opening = title === undefined ? [] : [printableLine(title)];
  const room = size.rows - opening.length - 2;
  const names = columns.map(({ name }) => printableLine(name));
  const cells = snapshot.rows
    .slice(0, Math.max(0, room))
    .map((row) => row.map((cell) => printableLine(cell ?? "null")));
  const widths = widthsOf(snapshot, names, cells, size.columns);
  const isWhole = cells.length === rowCount && widths.length === columns.length;
  const shown = isWhole ? cells : cells.slice(0, Math.max(0, room - 1));
  const lineOf = (row: readonly string[]): string =>
    widths
      .map((width, place) => {
        const text = cutTo(row[place] as string, width);
        const padding = " ".repeat(width - displayWidth(text));
        return columns[place]?.numeric ? padding + text : text + padding;
      })
      .join(GAP)
      .trimEnd();
  const lines = [...opening, ...[names, widths.map((width) => "─".repeat(width)), ...shown].map(lineOf)];
  const footer = isWhole ? [] : [omission(rowCount - shown.length, columns.length - widths.length)];
  return [...lines.slice(0, Math.max(0, size.rows - footer.length)), ...footer].map((line) =>
    cutTo(line, size.columns),
  );
}

export function omission(rows: number, columns: number = 0): string {
  const parts = [
    ...(rows > 0 ? [plural(rows, "more row")] : []),
    ...(columns > 0 ? [plural(columns, "more column")] : []),
  ];
  return `… ${parts.join(" and ")}`;
}

/** Of the columns that fit, from the left. A number or a time that was cut would mislead, so only the others give way. */
function widthsOf(
  { columns }: TableSnapshot,
  names: readonly string[],
  cells: readonly string[][],
  room: number,
): number[] {
  const needs: number[] = [];
  const least: number[] = [];
  let used = -GAP.length;
  for (const [place, { numeric, type }] of columns.entries()) {
    const widest = Math.max(1, ...cells.map((row) => displayWidth(row[place] as string)));
    const need = Math.max(widest, displayWidth(names[place] as string));
    const own = Math.min(need, Math.max(LEAST_WIDTH, numeric || /^(?:TIMESTAMP|DATE)/.test(type) ? widest : 0));
    used += GAP.length + own;
    if (used > room && place > 0) break;
    needs.push(need);
    least.push(Math.min(own, room));
  }
  return shared(needs, room - GAP.length * (needs.length - 1), (place) => least[place] as number);
}

/** Each gets its least, and then they grow in turn, up to their needs, until the room is used. */
function shared(needs: readonly number[], room: number, leastOf: (place: number) => number): number[] {
  const shares = needs.map((_, place) => leastOf(place));
  let left = room - shares.reduce((sum, share) => sum + share, 0);
  for (let level = 1; left > 0 && needs.some((need) => need >= level); level++) {
    for (const [place, need] of needs.entries()) {
      if (left === 0 || need < level || (shares[place] as number) >= level) continue;
      shares[place] = level;
      left--;
    }
  }
  return shares;
}

function cutTo(text: string, width: number): string {
  if (displayWidth(text) <= width) return text;
  let [kept, used] = ["", 0];
  for (const character of text) {
    used += displayWidth(character);
    if (used >= width) break;
    kept += character;
  }
  return `${kept}…`;
}
