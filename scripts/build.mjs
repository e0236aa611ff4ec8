// Generates the parsers, the kernels and the live view's page, compiles the package into dist/, and packs the runtime.
import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import peggy from "peggy";
import { buildForBrowsers } from "./build-browser.mjs";
import { buildKernels } from "./build-kernels.mjs";
import { buildSpecParser } from "./build-spec-parser.mjs";
import { buildZstd } from "./build-zstd.mjs";
import { minify } from "./pack/minify.mjs";

// The first file has the start rule, and what the others' actions share.
const grammar = [
  "statements",
  "queries",
  "from",
  "windows",
  "match",
  "changes",
  "expressions",
  "nested",
  "calls",
  "types",
  "tokens",
].map((name) => {
  const source = `compiler/parse/grammar/${name}.peggy`;
  return { source, text: readFileSync(source, "utf8") };
});
const parser = "compiler/parse/grammar.js";
const specParser = "runtime/api/specs/grammar.js";
const page = "runtime/node/live-view/page.js";
const kernels = "runtime/formats/simd/binary.js";
const zstd = "runtime/formats/compression/zstd/binary.js";
const prebuilt = "compiler/bundle/prebuilt.js";

writeFileSync(parser, peggy.generate(grammar, { output: "source", format: "es" }));

buildSpecParser(specParser);
await buildKernels(kernels);
buildZstd(zstd);

const minified = (entry) =>
  buildSync({ entryPoints: [entry], bundle: true, minify: true, legalComments: "none", target: "es2022", write: false })
    .outputFiles[0].text;
const pageOf = (script, style) => JSON.stringify({ script: minify(minified(script)), style: minified(style) });
writeFileSync(
  page,
  `export const FLOW_PAGE = ${pageOf("view/main.ts", "view/style.css")};
export const LIST_PAGE = ${pageOf("view/list.ts", "view/list.css")};
`,
);

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc", { stdio: "inherit", shell: true });
if (status !== 0) process.exit(1);
for (const generated of [parser, specParser, kernels, zstd, page]) copyFileSync(generated, `dist/${generated}`);

// The packer imports from dist/, so it cannot be loaded sooner.
const { packRuntime } = await import("./pack/index.mjs");
const constants = Object.entries(await packRuntime());
writeFileSync(
  prebuilt,
  constants.map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};\n`).join(""),
);
copyFileSync(prebuilt, `dist/${prebuilt}`);

// As hundreds of modules, a program took half a second to load. These are as deep in dist/ as compiler/bundle/,
// which finds the templates by that depth.
for (const program of ["flumebase", "rtsqlc"]) {
  buildSync({
    entryPoints: [`dist/bin/${program}.js`],
    outdir: "dist/bin/bundled",
    bundle: true,
    minify: program === "rtsqlc",
    platform: "node",
    format: "esm",
    external: ["@rgrove/parse-xml", "esbuild", "yargs"],
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  });
}
chmodSync("dist/bin/bundled/rtsqlc.js", 0o755);

await buildForBrowsers();
