// Compiles kernels/ to WebAssembly, as a module of the runtime.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

/** Of 64 KB: enough for the layout in kernels/memory.ts. */
const PAGES = 221;
const OPTIONS = `-O3 --noAssert --runtime stub --enable simd --initialMemory ${PAGES} --maximumMemory ${PAGES}`;

export async function buildKernels(target) {
  const sources = [
    "package-lock.json",
    "scripts/build-kernels.mjs",
    ...readdirSync("kernels").map((name) => `kernels/${name}`),
  ];
  const hash = sources.reduce((sum, path) => sum.update(readFileSync(path)), createHash("sha256").update(OPTIONS));
  const stamp = `// Built from sources whose hash is ${hash.digest("hex")}.\n`;
  // The compiler takes longer than the rest of the build.
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(stamp)) return;

  const { default: asc } = await import("assemblyscript/asc");
  let binary;
  const { error } = await asc.main(["kernels/index.ts", "--outFile", "kernels.wasm", ...OPTIONS.split(" ")], {
    stderr: process.stderr,
    writeFile: (_, contents) => {
      binary = Buffer.from(contents);
    },
  });
  if (error) throw error;
  // A flow is compressed, and hexadecimal compresses better than base 64.
  writeFileSync(target, `${stamp}export const BINARY = "${binary.toString("hex")}";\n`);
}
