// Names in SQL. They are all that a statement holds of a script's text, and are always quoted.

const PART = String.raw`"(?:[^"]|"")+"|[\p{L}_][\p{L}\d_$]*`;
const TABLE = new RegExp(`^(?:(${PART})\\.)?(${PART})$`, "u");
/** PostgreSQL cuts a longer name short. */
const LONGEST_NAME_BYTES = 63;

export interface TableName {
  readonly schema: string | undefined;
  readonly name: string;
}

export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function qualified({ schema, name }: TableName): string {
  return schema === undefined ? quoted(name) : `${quoted(schema)}.${quoted(name)}`;
}

/** Reads `table` or `schema.table` as PostgreSQL does: in lower case, unless it is in double quotes. */
export function parseTableName(text: string): TableName | undefined {
  const [, schema, name] = TABLE.exec(text) ?? [];
  const unquoted = (part: string): string =>
    part.startsWith('"') ? part.slice(1, -1).replaceAll('""', '"') : folded(part);
  return name === undefined ? undefined : { schema: schema && unquoted(schema), name: unquoted(name) };
}

export function folded(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** The name as a table would have it, with room for the number that tells two alike apart. */
export function columnName(name: string, spare: number = 0): string {
  const letters = [...name.toWellFormed().replaceAll("\0", "")].slice(0, LONGEST_NAME_BYTES);
  while (Buffer.byteLength(letters.join("")) > LONGEST_NAME_BYTES - spare) letters.pop();
  return letters.join("") || "column";
}
