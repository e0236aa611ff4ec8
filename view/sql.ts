import { html } from "./dom.js";

const KEYWORDS =
  "ALERT ALL AND AS ASC BETWEEN BY CASE CAST CHANGES CREATE CROSS DESC DISTINCT ELSE EMIT END EVENT FILE FILTER " +
  "FOLLOWING FORMAT FROM FULL FUNCTION GROUP HAVING HOP IN INNER INTERVAL INTO IS JOIN LEFT LIKE LIMIT LOCAL NODE " +
  "NOT NULL ON OR ORDER OUTER OVER PARTITION PRECEDING PROPERTIES RANGE RIGHT SELECT SESSION SET SINK SOURCE " +
  "STREAM TABLE THEN TUMBLE UNION UNNEST WHEN WHERE WINDOW WITH";
const TOKEN = new RegExp(
  String.raw`(--.*|//.*|/\*[^]*?\*/|'(?:\\[^]|[^'\\])*'|"[^"]*"|\b(?:${KEYWORDS.replaceAll(" ", "|")})\b)`,
  "i",
);
const CLASSES: Readonly<Record<string, string>> = { "-": "comment", "/": "comment", "'": "string", '"': "name" };

/** The query's text, lightly coloured. */
export function colouredSql(text: string): HTMLElement {
  const pieces = text.replaceAll("\r\n", "\n").split(TOKEN);
  const coloured = (piece: string, at: number): HTMLElement | string =>
    at % 2 === 0 ? piece : html("span", CLASSES[piece.charAt(0)] ?? "keyword", piece);
  return html("code", "sql", ...pieces.map(coloured));
}
