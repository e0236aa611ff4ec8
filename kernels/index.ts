// AssemblyScript, which the build turns into the WebAssembly of runtime/formats/simd. It looks at 16 bytes at a time.
export { findFieldEnds, findLineEnds, hasWideLine } from "./delimiters";
export { matchShape } from "./json-shape";
export {
  BATCH,
  LINE_ENDS,
  MOST_BATCH_BYTES,
  MOST_PATTERN_BYTES,
  MOST_PLACES,
  MOST_ROWS_BYTES,
  PATTERNS,
  PLACES,
  ROWS,
} from "./memory";
export { writePlainRow } from "./plain-row";
