// SWC gives each function's variables the same few names, so a flow compresses to 5 KB less than with esbuild's.
import { minifySync } from "@swc/core";

/** For a profile. The names of functions and classes would add 700 bytes to every flow. */
const NAMES = process.env.KEEP_NAMES ? { keep_fnames: true, keep_classnames: true } : {};

const OPTIONS = {
  ecma: 2022,
  toplevel: true,
  // V8 decides what to inline. A function that SWC had moved into its caller would be made anew at each call.
  compress: { inline: 0, reduce_funcs: false, ...NAMES, sequences: false },
  mangle: { disableCharFreq: true },
  format: { asciiOnly: true },
};

export function minify(code) {
  return minifySync(code, OPTIONS).code;
}
