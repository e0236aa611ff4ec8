// Compares outputs as multisets of rows, without holding or sorting them. An output is `{ name, path, hasHeader }`.
import { createHash } from "node:crypto";
import { eachRow } from "./read.mjs";

const BIN_BITS = 12;
const SHOWN = 5;

/** Gives each row's bin by one hash, and its weight by another. */
function eachHash(output, visit) {
  eachRow(output, (bytes, length) => {
    let [bin, weight] = [length, 1];
    for (let at = 0; at < length; at++) {
      bin = Math.imul(bin ^ bytes[at], 0x01000193);
      weight = Math.imul(weight ^ bytes[at], 0x5bd1e995);
      weight ^= weight >>> 15;
    }
    visit(Math.imul(bin, 0x9e3779b1) >>> (32 - BIN_BITS), weight, bytes, length);
  });
}

function binsOf(output) {
  const bins = new Int32Array(1 << BIN_BITS);
  let rows = 0;
  eachHash(output, (bin, weight) => {
    bins[bin] += weight;
    rows++;
  });
  return { bins, rows };
}

/** The same for the same rows in any order. */
function digest(output) {
  const { bins, rows } = binsOf(output);
  if (rows === 0) throw new Error(`${output.name} gave no rows`);
  return { rows, hash: createHash("sha256").update(bins).update(String(rows)).digest("hex") };
}

/** Reads the outputs again, keeping only the rows of a few bins that differ. */
function differences(outputs) {
  const [left, right] = outputs.map((output) => binsOf(output).bins);
  const unequal = new Set([...left.keys()].filter((bin) => left[bin] !== right[bin]).slice(0, 4 * SHOWN));
  const surplus = new Map();
  for (const [side, output] of outputs.entries()) {
    eachHash(output, (bin, _, bytes, length) => {
      if (!unequal.has(bin)) return;
      const row = bytes.latin1Slice(0, length);
      surplus.set(row, (surplus.get(row) ?? 0) + (side === 0 ? 1 : -1));
    });
  }
  return outputs.flatMap(({ name }, side) =>
    [...surplus]
      .filter(([, count]) => (side === 0 ? count > 0 : count < 0))
      .slice(0, SHOWN)
      .map(([row]) => `only ${name}: ${row}`),
  );
}

/** Gives the digest that all the outputs share, or throws with some of the rows that differ. */
export function sameRows(outputs) {
  const digests = outputs.map(digest);
  const odd = digests.findIndex(({ hash }) => hash !== digests[0].hash);
  if (odd < 0) return digests[0];
  const counts = [0, odd].map((index) => `${outputs[index].name} gave ${digests[index].rows}`);
  throw new Error([`the rows differ: ${counts.join(", ")}`, ...differences([outputs[0], outputs[odd]])].join("\n  "));
}
