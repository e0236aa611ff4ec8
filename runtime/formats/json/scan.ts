// Steps over JSON in its bytes, checking it and building nothing. JSON.parse would round large integers, and make
// every value whether or not a query reads it. Each function gives the position after what it passed, or, where the
// bytes are not JSON, that position as `~position`, which is negative.

export const QUOTE = 34;
export const COMMA = 44;
export const COLON = 58;
export const OPEN_ARRAY = 91;
export const BACKSLASH = 92;
export const CLOSE_ARRAY = 93;
export const OPEN_OBJECT = 123;
export const CLOSE_OBJECT = 125;
/** The first letter of `null`. */
export const NULL = 110;
const MINUS = 45;
const ZERO = 48;
/** Python writes the last three, though JSON has no such numbers. */
const WORDS = ["true", "false", "null", "NaN", "Infinity", "-Infinity"];
const ESCAPE = /^(?:["\\/bfnrt]|u[\da-fA-F]{4})/;

/** What closes each array and object that `passValue` is inside. */
const closers: number[] = [];

export function isSpace(byte: number | undefined): boolean {
  return byte === 32 || byte === 10 || byte === 13 || byte === 9;
}

export function passSpace(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && (bytes[at] as number) <= 32 && isSpace(bytes[at])) at++;
  return at;
}

/** `start` is at the opening quote. */
export function passString(bytes: Buffer, start: number, end: number): number {
  for (let at = start + 1; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte === QUOTE) return at + 1;
    if (byte < 32) return ~at;
    if (byte !== BACKSLASH) continue;
    if (++at < end && !isEscape(bytes, at, end)) return ~(at - 1);
  }
  return ~end;
}

function isEscape(bytes: Buffer, at: number, end: number): boolean {
  const byte = bytes[at];
  if (byte === QUOTE || byte === BACKSLASH || byte === 47 || byte === 110) return true;
  return ESCAPE.test(bytes.toString("latin1", at, Math.min(at + 5, end)));
}

/** There must be at least one. */
function passDigits(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && (bytes[at] as number) >= ZERO && (bytes[at] as number) <= ZERO + 9) at++;
  return at > start ? at : ~start;
}

function passNumberOrWord(bytes: Buffer, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = first < end && bytes[first] === ZERO ? first + 1 : passDigits(bytes, first, end);
  if (at < 0) return passWord(bytes, start, end);
  if (at < end && bytes[at] === 46) at = passDigits(bytes, at + 1, end);
  if (at < 0 || at === end || ((bytes[at] as number) | 32) !== 101) return at;
  return passDigits(bytes, at + 1 < end && (bytes[at + 1] === MINUS || bytes[at + 1] === 43) ? at + 2 : at + 1, end);
}

function passWord(bytes: Buffer, start: number, end: number): number {
  for (const word of WORDS) {
    let length = 0;
    while (length < word.length && bytes[start + length] === word.charCodeAt(length)) length++;
    if (length === word.length && start + length <= end) return start + length;
  }
  return ~start;
}

/** From the end of a key to the start of its value. */
export function passColon(bytes: Buffer, start: number, end: number): number {
  const at = passSpace(bytes, start, end);
  return at < end && bytes[at] === COLON ? passSpace(bytes, at + 1, end) : ~at;
}

function passKey(bytes: Buffer, start: number, end: number): number {
  const at = start < end && bytes[start] === QUOTE ? passString(bytes, start, end) : ~start;
  return at < 0 ? at : passColon(bytes, at, end);
}

export function passValue(bytes: Buffer, start: number, end: number): number {
  if (start >= end) return ~end;
  const byte = bytes[start];
  if (byte === QUOTE) return passString(bytes, start, end);
  return byte === OPEN_OBJECT || byte === OPEN_ARRAY
    ? passNest(bytes, start, end)
    : passNumberOrWord(bytes, start, end);
}

/** Skips an array or an object without recursion, so any depth will do. */
function passNest(bytes: Buffer, start: number, end: number): number {
  let depth = 0;
  let at = start;
  for (;;) {
    if (at >= end) return ~end;
    const byte = bytes[at] as number;
    let opened = byte === OPEN_OBJECT || byte === OPEN_ARRAY;
    // In ASCII, a closing bracket comes two after its opening one.
    if (opened) closers[depth++] = byte + 2;
    at = opened ? at + 1 : byte === QUOTE ? passString(bytes, at, end) : passNumberOrWord(bytes, at, end);
    if (at < 0) return at;
    for (at = passSpace(bytes, at, end); at < end && bytes[at] === closers[depth - 1]; opened = false) {
      if (--depth === 0) return at + 1;
      at = passSpace(bytes, at + 1, end);
    }
    if (!opened && (at === end || bytes[at] !== COMMA)) return ~at;
    if (!opened) at = passSpace(bytes, at + 1, end);
    if (closers[depth - 1] === CLOSE_OBJECT) at = passKey(bytes, at, end);
    if (at < 0) return at;
  }
}

/** `passValue` for bytes that must hold one value, with nothing but space around it. */
export function passDocument(bytes: Buffer, start: number, end: number): number {
  const after = passValue(bytes, passSpace(bytes, start, end), end);
  const rest = after < 0 ? end : passSpace(bytes, after, end);
  return rest < end ? ~rest : after;
}
