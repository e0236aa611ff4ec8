// Rows as every engine would write them, if all wrote alike. No value in the benchmark holds a separator.
import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";

const [TAB, NEWLINE, SPACE, QUOTE, COMMA, DASH, POINT, ZERO, NINE, COLON, T, Z] = Buffer.from('\t\n ",-.09:TZ');
const SECONDS_END = "2024-01-15 18:57:00".length;

/** Flink writes a folder of parts, and hides those that it has not finished. */
export function filesOf(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => !name.startsWith("."))
    .map((name) => join(path, name));
}

const isDigit = (byte) => byte >= ZERO && byte <= NINE;

/** Where the field ends without the zeros that end its fraction, if it has one at `point`. */
function endOfFraction(bytes, point, end) {
  if (point >= end || bytes[point] !== POINT) return end;
  let kept = point;
  for (let at = point + 1; at < end; at++) {
    if (!isDigit(bytes[at])) return end;
    if (bytes[at] !== ZERO) kept = at + 1;
  }
  return kept;
}

/** Rewrites a time or a decimal in its shortest form, and gives the field's new end. */
function shorten(bytes, start, end) {
  if (end - start >= SECONDS_END && bytes[start + 4] === DASH && bytes[start + 13] === COLON) {
    if (bytes[start + 10] === T) bytes[start + 10] = SPACE;
    return endOfFraction(bytes, start + SECONDS_END, bytes[end - 1] === Z ? end - 1 : end);
  }
  let at = start;
  while (at < end && isDigit(bytes[at])) at++;
  return at > start ? endOfFraction(bytes, at, end) : end;
}

function eachLine(bytes, end, visit) {
  for (let from = 0, to = 0, field = 0; from < end; from++) {
    const byte = bytes[from];
    if (byte > COMMA) bytes[to++] = byte;
    else if (byte === COMMA || byte === TAB) {
      to = shorten(bytes, field, to);
      bytes[to++] = COMMA;
      field = to;
    } else if (byte === NEWLINE) {
      visit(bytes, shorten(bytes, field, to));
      to = field = 0;
    } else if (byte !== QUOTE) bytes[to++] = byte;
  }
}

/** Calls `visit(bytes, length)` for each row, which is at the start of `bytes`. */
export function eachRow({ path, hasHeader }, visit) {
  const bytes = Buffer.allocUnsafe(1 << 20);
  for (const file of filesOf(path)) {
    const fd = openSync(file);
    let position = hasHeader ? bytes.subarray(0, readSync(fd, bytes)).indexOf(NEWLINE) + 1 : 0;
    for (;;) {
      const size = readSync(fd, bytes, 0, bytes.length, position);
      if (size === 0) break;
      const end = bytes.lastIndexOf(NEWLINE, size - 1) + 1;
      if (end === 0) throw new Error(`${file} ends in the middle of a row`);
      eachLine(bytes, end, visit);
      position += end;
    }
    closeSync(fd);
  }
}
