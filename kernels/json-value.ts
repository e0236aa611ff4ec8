// Steps over one JSON value. Each function gives the place after what it passed, which may be beyond `end`, or
// REFUSED. What is refused need not be wrong: the reader in runtime/formats/json then decides, and says why.
import { blockAt, byteAt } from "./memory";

const REFUSED: usize = 0x7fff_ffff;
const QUOTE: u32 = 34;
const PLUS: u32 = 43;
const COMMA: u32 = 44;
const MINUS: u32 = 45;
const POINT: u32 = 46;
const ZERO: u32 = 48;
const COLON: u32 = 58;
const OPEN_ARRAY: u32 = 91;
const BACKSLASH: u32 = 92;
const OPEN_OBJECT: u32 = 123;
const LOWER_CASE: u32 = 32;
// Four letters each, as a 32-bit load gives them.
const TRUE: u32 = 0x6575_7274;
const NULL: u32 = 0x6c6c_756e;
const FALS: u32 = 0x736c_6166;
const DEEPEST = 64;

/** How many escapes have been passed. */
export let escapes: u32 = 0;

function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}

function isOneOf(byte: u32, choices: v128): bool {
  return v128.any_true(i8x16.eq(choices, i8x16.splat(i8(byte))));
}

function passEscape(at: usize): usize {
  escapes++;
  // " \ / b f n r t
  if (isOneOf(byteAt(at + 1), i8x16(34, 92, 47, 98, 102, 110, 114, 116, 34, 34, 34, 34, 34, 34, 34, 34))) return at + 2;
  if (byteAt(at + 1) !== 117) return REFUSED;
  for (let digit = at + 2; digit < at + 6; digit++) {
    if (!isDigit(byteAt(digit)) && (byteAt(digit) | LOWER_CASE) - 97 >= 6) return REFUSED;
  }
  return at + 6;
}

function passString(start: usize, end: usize): usize {
  let at = start + 1;
  while (at < end) {
    const block = blockAt(at);
    const marks = v128.or(i8x16.eq(block, i8x16.splat(i8(QUOTE))), i8x16.eq(block, i8x16.splat(i8(BACKSLASH))));
    const stops = i8x16.bitmask(v128.or(marks, i8x16.lt_u(block, i8x16.splat(32))));
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += ctz(stops);
    if (byteAt(at) === QUOTE) return at + 1;
    at = byteAt(at) === BACKSLASH ? passEscape(at) : REFUSED;
  }
  return REFUSED;
}

/** There must be from one to 31. */
function passDigits(at: usize): usize {
  const others = i8x16.bitmask(i8x16.gt_u(i8x16.sub(blockAt(at), i8x16.splat(i8(ZERO))), i8x16.splat(9)));
  return (others & 1) === 1 ? REFUSED : others === 0 ? passManyDigits(at + 16) : at + ctz(others);
}

function passManyDigits(start: usize): usize {
  for (let at = start; at < start + 16; at++) if (!isDigit(byteAt(at))) return at;
  return REFUSED;
}

function passNumber(start: usize, end: usize): usize {
  const first = byteAt(start) === MINUS ? start + 1 : start;
  let at = byteAt(first) === ZERO ? first + 1 : inline.always(passDigits(first));
  if (at < end && byteAt(at) === POINT) at = passDigits(at + 1);
  if (at >= end || (byteAt(at) | LOWER_CASE) !== 101) return at;
  return passDigits(byteAt(at + 1) === MINUS || byteAt(at + 1) === PLUS ? at + 2 : at + 1);
}

function passScalar(at: usize, end: usize): usize {
  const first = byteAt(at);
  if (first === QUOTE) return inline.always(passString(at, end));
  if (first <= ZERO + 9) return inline.always(passNumber(at, end));
  const word = u32(i32x4.extract_lane(blockAt(at), 0));
  if (word === TRUE || word === NULL) return at + 4;
  return word === FALS && byteAt(at + 4) === 101 ? at + 5 : REFUSED;
}

function passSpace(start: usize, end: usize): usize {
  let at = start;
  while (at < end && byteAt(at) === 32) at++;
  return at;
}

function passKey(start: usize, end: usize): usize {
  const at = start < end && byteAt(start) === QUOTE ? passSpace(passString(start, end), end) : REFUSED;
  return at < end && byteAt(at) === COLON ? passSpace(at + 1, end) : REFUSED;
}

function opens(byte: u32): bool {
  return byte === OPEN_OBJECT || byte === OPEN_ARRAY;
}

function passNest(start: usize, end: usize): usize {
  // A bit for each level, the innermost lowest: whether it is an object.
  let objects: u64 = 0;
  let depth = 0;
  for (let at = start; at < end; ) {
    let opened = opens(byteAt(at));
    if (opened && depth++ === DEEPEST) return REFUSED;
    if (opened) objects = (objects << 1) | u64(byteAt(at) === OPEN_OBJECT);
    at = passSpace(opened ? at + 1 : passScalar(at, end), end);
    // In ASCII, a closing bracket comes two after its opening one.
    for (; at < end && byteAt(at) === (objects & 1 ? OPEN_OBJECT : OPEN_ARRAY) + 2; opened = false) {
      if (--depth === 0) return at + 1;
      objects >>= 1;
      at = passSpace(at + 1, end);
    }
    if (!opened) at = at < end && byteAt(at) === COMMA ? passSpace(at + 1, end) : REFUSED;
    if (objects & 1) at = passKey(at, end);
  }
  return REFUSED;
}

/** `at` must be before `end`. */
export function passValue(at: usize, end: usize): usize {
  return opens(byteAt(at)) ? passNest(at, end) : inline.always(passScalar(at, end));
}
