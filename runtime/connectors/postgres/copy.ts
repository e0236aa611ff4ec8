// Adds rows with COPY, which is several times as fast as INSERT, and in which a value cannot be anything but data.

import { finished } from "node:stream/promises";
import copyStreams from "pg-copy-streams";
import type { Value } from "../../core/values/type.js";
import type { Session } from "./session.js";
import type { Target } from "./table.js";

const SPECIAL = /[\\\t\n\r]/;
const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };
/** The server reads one piece while the next is being made. */
const PIECE_LENGTH = 1 << 16;

export async function copyRows(
  session: Session,
  { name, columns }: Target,
  rows: readonly (readonly Value[])[],
): Promise<void> {
  const stream = session.client.query(
    copyStreams.from(`COPY ${name} (${columns.map((column) => column.name)}) FROM STDIN`),
  );
  const ended = finished(stream);
  let text = "";
  for (const values of rows) {
    let separator = "";
    for (const { place, spell } of columns) {
      const value = values[place] as Value;
      text += separator + (value === null ? "\\N" : escaped(spell(value)));
      separator = "\t";
    }
    text += "\n";
    if (text.length < PIECE_LENGTH) continue;
    stream.write(Buffer.from(text));
    text = "";
  }
  stream.end(Buffer.from(text));
  await ended;
}

function escaped(text: string): string {
  return SPECIAL.test(text) ? text.replace(/[\\\t\n\r]/g, (mark) => ESCAPES[mark] as string) : text;
}
