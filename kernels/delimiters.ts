import { blockAt, LINE_ENDS, setPlace } from "./memory";

const NEWLINE: i8 = 10;

function matchesIn(at: usize, wanted: v128): u64 {
  return u64(i8x16.bitmask(i8x16.eq(blockAt(at), wanted)));
}

/** A bit for each of the next 64 bytes that is the wanted one and comes before `end`. */
function matches(at: usize, end: usize, wanted: v128): u64 {
  const low = matchesIn(at, wanted) | (matchesIn(at + 16, wanted) << 16);
  const all = low | (matchesIn(at + 32, wanted) << 32) | (matchesIn(at + 48, wanted) << 48);
  return end - at < 64 ? all & ((u64(1) << u64(end - at)) - 1) : all;
}

/** Gives how many there are. */
export function findLineEnds(end: usize): usize {
  const wanted = i8x16.splat(NEWLINE);
  let count: usize = 0;
  for (let at: usize = 0; at < end; at += 64) {
    for (let found = inline.always(matches(at, end, wanted)); found !== 0; found &= found - 1) {
      store<u32>(count++ << 2, u32(at) + u32(ctz(found)), LINE_ENDS);
    }
  }
  return count;
}

/** Of the first `count` fields, which is at least one. A field that the event lacks begins and ends beyond `end`. */
export function findFieldEnds(start: usize, end: usize, delimiter: i8, count: usize): void {
  const wanted = i8x16.splat(delimiter);
  let field: usize = 0;
  for (let at = start; at < end; at += 64) {
    for (let found = inline.always(matches(at, end, wanted)); found !== 0; found &= found - 1) {
      setPlace(field++, at + usize(ctz(found)));
      if (field === count) return;
    }
  }
  while (field < count) setPlace(field++, end++);
}

/** Whether a line has more than `width` fields, if quotes are not heeded. */
export function hasWideLine(end: usize, delimiter: i8, width: u32): bool {
  const wanted = i8x16.splat(delimiter);
  const newline = i8x16.splat(NEWLINE);
  let count: u32 = 0;
  for (let at: usize = 0; at < end; at += 64) {
    let delimiters = inline.always(matches(at, end, wanted));
    for (let found = inline.always(matches(at, end, newline)); found !== 0; found &= found - 1) {
      const line = found ^ (found - 1);
      if (count + u32(popcnt(delimiters & line)) >= width) return true;
      delimiters &= ~line;
      count = 0;
    }
    count += u32(popcnt(delimiters));
  }
  return false;
}
