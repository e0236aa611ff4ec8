// Takes the WebAssembly of Zstandard's own decoder out of the package zstddec, as a module of the runtime. The package's
// JavaScript cannot be used: it ignores the decoder's errors, so that it loops for ever on a damaged frame.
import { readFileSync, writeFileSync } from "node:fs";

export function buildZstd(target) {
  const source = readFileSync(new URL(import.meta.resolve("zstddec/stream")), "utf8");
  const [, licence, base64] = /(\/\*\*\s+\* BSD License.*?\*\/)\s+const wasm = "([^"]+)"/s.exec(source);
  // A flow is compressed, and hexadecimal compresses better than base 64.
  writeFileSync(target, `${licence}\nexport const BINARY = "${Buffer.from(base64, "base64").toString("hex")}";\n`);
}
