import { escapes, passValue } from "./json-value";
import { blockAt, PATTERNS, setPlace } from "./memory";

function equals(at: usize, text: usize, length: usize): bool {
  for (let done: usize = 0; done < length; done += 16) {
    const differences = i8x16.bitmask(i8x16.ne(blockAt(at + done), v128.load(text + done, PATTERNS)));
    if (differences !== 0) return done + ctz(differences) >= length;
  }
  return true;
}

/**
 * Whether an event is the texts of a shape with a value between each and the next. A shape is the number of its
 * values and then each text, after its length. Each value has three places: its start, its end, and 1 if it has escapes.
 */
export function matchShape(start: usize, end: usize, shape: usize): bool {
  const places = usize(load<u16>(shape, PATTERNS)) * 3;
  let at = start;
  let text = shape + 2;
  for (let place: usize = 0; place <= places; place += 3) {
    const length = usize(load<u16>(text, PATTERNS));
    if (at + length > end || !inline.always(equals(at, text + 2, length))) return false;
    at += length;
    text += 2 + length;
    if (place === places) break;
    if (at === end) return false;
    const before = escapes;
    setPlace(place, at);
    at = inline.always(passValue(at, end));
    setPlace(place + 1, at);
    setPlace(place + 2, usize(escapes !== before));
  }
  return at === end;
}
