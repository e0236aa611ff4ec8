import { loadKernels } from "./kernels.js";

const NEWLINE = 10;

/** Where each newline of a batch is. */
export function findLineEnds(batch: { readonly bytes: Buffer }): Int32Array {
  const { bytes } = batch;
  const kernels = loadKernels();
  if (kernels?.batch.hold(batch)) {
    return kernels.lineEnds.slice(0, kernels.run.findLineEnds(bytes.length));
  }
  const ends: number[] = [];
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) ends.push(at);
  return Int32Array.from(ends);
}
