// Rows as every engine would write them, if all wrote alike. No value in the benchmark holds a separator.
import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";

const [TAB, NEWLINE, SPACE, QUOTE, PLUS, COMMA, DASH, POINT, ZERO, NINE, COLON, T, Z] = Buffer.from('\t\n "+,-.09:TZ');
const CHUNK = 1 << 20;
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
  // Flink writes the decimal 31780 as 3.178E+4.
  if (end - start > 3 && bytes[end - 2] === PLUS) {
    const number = Number(bytes.latin1Slice(start, end));
    if (Number.isSafeInteger(number)) return start + bytes.latin1Write(String(number), start);
  }
  let at = start;
  while (at < end && isDigit(bytes[at])) at++;
  return at > start ? endOfFraction(bytes, at, end) : end;
}

function eachLine(bytes, end, row, visit) {
  for (let from = 0, to = 0, field = 0; from < end; from++) {
    const byte = bytes[from];
    if (byte > COMMA) row[to++] = byte;
    else if (byte === COMMA || byte === TAB) {
      to = shorten(row, field, to);
      row[to++] = COMMA;
      field = to;
    } else if (byte === NEWLINE) {
      visit(row, shorten(row, field, to));
      to = field = 0;
    } else if (byte !== QUOTE) row[to++] = byte;
  }
}

/** Calls `visit(bytes, length)` for each row, which is at the start of `bytes`. */
export function eachRow({ path, hasHeader }, visit) {
  const [bytes, row] = [Buffer.allocUnsafe(CHUNK), Buffer.allocUnsafe(CHUNK)];
  for (const file of filesOf(path)) {
    const fd = openSync(file);
    let position = hasHeader ? bytes.subarray(0, readSync(fd, bytes)).indexOf(NEWLINE) + 1 : 0;
    for (;;) {
      const size = readSync(fd, bytes, 0, bytes.length, position);
      if (size === 0) break;
      const end = bytes.lastIndexOf(NEWLINE, size - 1) + 1;
      if (end === 0) throw new Error(`${file} ends in the middle of a row`);
      eachLine(bytes, end, row, visit);
      position += end;
    }
    closeSync(fd);
  }
}
