import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliCompressSync, constants } from "node:zlib";
import type { BuildOptions, Plugin } from "esbuild";
import { toBase93 } from "../../templates/base93.js";
import { CORE_CHUNK, packText, QUERY_CHUNK } from "../../templates/loader.js";
import { RUNTIME_MODULE, runtimeNamesIn } from "../backends/js/index.js";
import {
  ADD_ON_CREDITS,
  ADD_ON_PACKS,
  BASE_PACK,
  CONNECTOR_CHUNKS,
  CORE_LENGTH,
  HOMES,
  LOADER,
  SHARED_EXPORTS,
} from "./prebuilt.js";
import { SECRET_NOTICE } from "./program-file.js";
import { SHARED_AT, sharedExportsPlugin } from "./shared-exports.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

// With no import, export or require of its own, the file is valid both as a module and as a script.
const OPENING = `#!/usr/bin/env node
// A flow compiled by rtsqlc. It needs nothing but Node 20.16+ or 22.3+; see --help and --explain.
// It holds parts of rtsqlc (MIT) and, as the query needs them, of avsc, hyparquet (MIT) and zstd (BSD).
// The runtime comes first, compressed. The query's own code is last.
(function rtsqlcFlow(require, isThread) {
"use strict";
if (require === undefined) {
  console.error("error: this flow needs Node 20 from 20.16 on, or 22.3 or later, not " + process.version);
  process.exit(1);
}
`;
/** Above this quality, Brotli takes six times as long to save a twentieth. */
const QUALITY = { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } };
/** So little code takes a few milliseconds at the best quality. */
const SHORT_CHUNK = 4000;
const CLOSING = "})(process.getBuiltinModule);\n";

export interface Bundle {
  readonly text: string;
  /** The user's files that went into it. */
  readonly files: readonly string[];
}

export interface Contents {
  readonly entry: "main" | "hosted";
  readonly userCode: boolean;
  /** An output has a current table to show. */
  readonly tables?: boolean;
  /** A hosted flow has them all in any case. */
  readonly addOns: readonly string[];
  readonly secret: boolean;
}

/**
 * The generated program, the entry point and what they use of the runtime, as one file.
 * The module of a user's function is looked for in `folder`, and then in the working directory.
 */
export async function bundle(typescript: string, folder: string, contents: Contents): Promise<Bundle> {
  const names = runtimeNamesIn(typescript);
  const [runtime, program] = await Promise.all([
    bundleRuntime(names, contents),
    bundleProgram(typescript, names, folder),
  ]);
  const notice = contents.secret ? SECRET_NOTICE : "";
  return { ...program, text: `${OPENING}${runtime}\n${program.text}${CLOSING}${notice}` };
}

/** Starts esbuild's process, which the first bundle would otherwise wait for. */
export function warmBundler(): void {
  esbuild()
    .transform("")
    .catch(() => {});
}

/** Loaded on first use, and not with `import`, which takes three times as long to find its exports. */
export function esbuild(): typeof import("esbuild") {
  return createRequire(import.meta.url)("esbuild");
}

async function bundled(contents: string, options: BuildOptions): Promise<Bundle> {
  const { outputFiles, metafile } = await esbuild().build({
    ...options,
    absWorkingDir: ROOT,
    stdin: { contents, resolveDir: ROOT, sourcefile: "start.js" },
    bundle: true,
    write: false,
    platform: "node",
    target: "node20.16",
    // Whatever tsconfig.json stands above the installed package is not ours.
    tsconfigRaw: options.tsconfigRaw ?? {},
    legalComments: "none",
    logLevel: "silent",
  });
  const files = Object.keys(metafile?.inputs ?? {}).map((path) => resolve(ROOT, path));
  return { text: outputFiles.map(({ text }) => text).join(""), files: files.filter(existsSync) };
}

/** Declares `rtsqlc`, which has `start` and these names. */
async function bundleRuntime(names: readonly string[], { entry, userCode, tables, addOns }: Contents): Promise<string> {
  // With `export`, esbuild would add its helpers and a getter for each name.
  const contents = [
    ...(userCode ? ['import "./templates/user-code.js";'] : []),
    `import { start } from "./templates/${entry === "main" && tables ? "tables" : entry}.js";`,
    ...names.map((name) => `import { ${name} } from "./${HOMES[name]}";`),
    `Object.assign(rtsqlc, { ${["start", ...names].join(", ")} });`,
  ];
  const { text } = await bundled(contents.join("\n"), {
    format: "cjs",
    minify: true,
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    plugins: entry === "main" ? [sharedExportsPlugin(ROOT, SHARED_EXPORTS)] : [],
  });
  if (entry === "main") return packedRuntime(text, addOns);
  // V8 compiles a `function` in parentheses at once, and would read an arrow function twice.
  return `const rtsqlc = {};\n(function () {\n${text}})();\n`;
}

/** `code` is what the query uses of the runtime beyond the core. */
function packedRuntime(code: string, addOns: readonly string[]): string {
  const core = `require("${CORE_CHUNK}")`;
  const connectors = addOns
    .filter((name) => name in CONNECTOR_CHUNKS)
    .map((name) => `${core}.CONNECTORS.${name}=require("${CONNECTOR_CHUNKS[name]}").${name};`);
  const chunk = `"use strict";const rtsqlc=exports,${SHARED_AT}=at=>${core}.shared[at];${connectors.join("")}${code}`;
  const query = toBase93(
    brotliCompressSync(packText([[QUERY_CHUNK, chunk]]), chunk.length > SHORT_CHUNK ? QUALITY : {}),
  );
  const packs = [BASE_PACK, query, ...addOns.map((name) => ADD_ON_PACKS[name])];
  const loader = `(function (exports) {\n${LOADER}\nreturn exports;\n})({})`;
  const credits = [...new Set(addOns.flatMap((name) => ADD_ON_CREDITS[name] ?? []))].sort();
  const notice = credits.length === 0 ? "" : `// This flow also holds parts of ${credits.join(", ")}.\n`;
  return `${notice}const rtsqlc = ${loader}.loadRuntime(${CORE_LENGTH},\n${packs.map((pack) => `"${pack}"`).join(",\n")});\n`;
}

/** The query's own code, and the modules of its functions. It takes the `names` from `rtsqlc`. */
export function bundleProgram(typescript: string, names: readonly string[], folder: string): Promise<Bundle> {
  const modules: Readonly<Record<string, string>> = {
    "query.ts": typescript,
    [RUNTIME_MODULE]: `export const { ${names.join(", ")} } = rtsqlc;`,
  };
  const generated: Plugin = {
    name: "generated program",
    setup(build): void {
      build.onResolve({ filter: /^generated:/ }, ({ path }) => ({ path: path.slice(10), namespace: "generated" }));
      build.onLoad({ filter: /./, namespace: "generated" }, ({ path }) => ({ contents: modules[path], loader: "ts" }));
      build.onResolve({ filter: /./, namespace: "generated" }, ({ path, kind }) => {
        if (path === RUNTIME_MODULE) return { path, namespace: "generated" };
        const file = [resolve(folder, path), resolve(path)].find(existsSync);
        return build.resolve(file ?? path, { resolveDir: resolve(folder), kind });
      });
    },
  };
  return bundled('import definition from "generated:query.ts"; rtsqlc.start(definition, rtsqlcFlow, isThread);', {
    format: "iife",
    metafile: true,
    plugins: [generated],
  });
}
