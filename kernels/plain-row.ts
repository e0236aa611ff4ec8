// Writes a delimited record as the generated loop reads it: the columns in order, without quotes. It takes only a
// usual record, and leaves any other to runtime/formats/delimited/split.ts.
import { blockAt, byteAt, FIELDS, MOST_FIELDS, MOST_PLACES, PATTERNS, PLACES, ROWS, setPlace } from "./memory";

const UNUSUAL: i32 = -1;
const SPACE: u32 = 32;

/** The table is among the patterns, as 32-bit integers. After these come its order and its null sequence. */
enum Setting {
  DELIMITER,
  NEW_DELIMITER,
  QUOTE,
  LEAST_FIELDS,
  MOST_FIELDS,
  /** Only empty fields may follow this many. */
  MOST_FILLED,
  PADDED,
  COLUMNS,
  NULL_LENGTH,
  ORDER,
}

/** The first place is how many notes follow. Each is a place in the rows, times four, and one of these. */
enum Note {
  DELIMITER = 0,
  NULL = 2,
  TEXT = 3,
}

function setting(index: usize): i32 {
  return load<i32>(index << 2, PATTERNS);
}

function note(place: usize, kind: Note): void {
  const count = load<u32>(0, PLACES) + 1;
  setPlace(0, count);
  if (count < u32(MOST_PLACES)) setPlace(count, (place << 2) | kind);
}

/** `end` if there is none before it. */
function indexOf(byte: i32, start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(blockAt(at), i8x16.splat(i8(byte))));
    if (found !== 0) return min(at + usize(ctz(found)), end);
  }
  return end;
}

function closingQuote(quote: i32, open: usize, end: usize): usize {
  let close = inline.always(indexOf(quote, open + 1, end));
  while (close + 1 < end && i32(byteAt(close + 1)) === quote) close = indexOf(quote, close + 2, end);
  return close;
}

/** Notes where each field is, with its quotes. False if the record is unusual, or may be blank. */
function split(start: usize, end: usize): bool {
  const delimiter = setting(Setting.DELIMITER);
  const quote = setting(Setting.QUOTE);
  const most = min(usize(setting(Setting.MOST_FIELDS)), MOST_FIELDS);
  const mostFilled = usize(setting(Setting.MOST_FILLED));
  let filled = false;
  let count: usize = 0;
  for (let at = start; at <= end; at++) {
    if (count === most) return false;
    store<u32>(count << 3, u32(at), FIELDS);
    const first = byteAt(at);
    if (count >= mostFilled && at < end && i32(first) !== delimiter) return false;
    if (at < end && i32(first) === quote) {
      at = inline.always(closingQuote(quote, at, end)) + 1;
      if (at > end || (at < end && i32(byteAt(at)) !== delimiter)) return false;
      filled = true;
    } else if (at < end && i32(first) !== delimiter) {
      if (first === SPACE && setting(Setting.PADDED) !== 0) return false;
      at = inline.always(indexOf(delimiter, at, end));
      if (first > SPACE) filled = true;
    }
    store<u32>(count++ << 3, u32(at), FIELDS + 4);
  }
  return filled && count >= usize(setting(Setting.LEAST_FIELDS));
}

function isNullSequence(start: usize, end: usize): bool {
  if (end - start !== usize(setting(Setting.NULL_LENGTH))) return false;
  const first = usize(Setting.ORDER + setting(Setting.COLUMNS));
  for (let at = start; at < end; at++) if (i32(byteAt(at)) !== setting(first + at - start)) return false;
  return true;
}

/** `quote` stands for itself where it is doubled. Gives where the copy ends. */
function copy(start: usize, end: usize, to: usize, delimiter: i32, quote: i32): usize {
  for (let at = start; at < end; ) {
    const block = blockAt(at);
    v128.store(to, block, ROWS);
    const marks = v128.or(i8x16.eq(block, i8x16.splat(i8(delimiter))), i8x16.eq(block, i8x16.splat(i8(quote))));
    const plain = usize(ctz(i8x16.bitmask(marks) | 0x1_0000));
    if (at + plain >= end) return to + end - at;
    at += plain;
    to += plain;
    if (plain === 16) continue;
    if (i32(byteAt(at++)) === delimiter) note(to, Note.DELIMITER);
    else at++;
    to++;
  }
  return to;
}

/** Gives where among the rows the record ends, or UNUSUAL. The rows must have room for it and its delimiters. */
export function writePlainRow(start: usize, end: usize, to: usize): i32 {
  if (!inline.always(split(start, end))) return UNUSUAL;
  const delimiter = setting(Setting.NEW_DELIMITER);
  const quote = setting(Setting.QUOTE);
  setPlace(0, 0);
  for (let column: i32 = 0; column < setting(Setting.COLUMNS); column++) {
    const field = setting(Setting.ORDER + column);
    if (field < 0) {
      note(to, Note.NULL);
    } else {
      const first = usize(load<u32>(usize(field) << 3, FIELDS));
      const last = usize(load<u32>(usize(field) << 3, FIELDS + 4));
      const quotes = usize(first < last && i32(byteAt(first)) === quote);
      if (quotes !== 0 && inline.always(isNullSequence(first + 1, last - 1))) note(to, Note.TEXT);
      to = inline.always(copy(first + quotes, last - quotes, to, delimiter, quotes === 0 ? delimiter : quote));
    }
    store<u8>(to++, u8(delimiter), ROWS);
  }
  return load<u32>(0, PLACES) < u32(MOST_PLACES) ? i32(to) - 1 : UNUSUAL;
}
