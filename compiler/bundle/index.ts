import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { BuildOptions, Plugin } from "esbuild";
import { RUNTIME_MODULE, runtimeNamesIn } from "../emit/index.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

// With no import, export or require of its own, the file is valid both as a module and as a script.
const OPENING = `#!/usr/bin/env node
// A flow compiled by rtsqlc. It needs nothing but Node 20.16 or later; see --help and --explain.
// It holds parts of rtsqlc (MIT), avsc (MIT), Apache Thrift (Apache-2.0), node-int64, uuid and uPlot (MIT).
// The runtime comes first, minified, and the query's own code after it.
((require) => {
"use strict";
if (require === undefined) {
  console.error("error: this flow needs Node 20.16 or later, not " + process.version);
  process.exit(1);
}
`;
const CLOSING = "})(process.getBuiltinModule);\n";

type Entry = "main" | "hosted";

/**
 * The generated program, the entry point and what they use of the runtime, as one file.
 * The module of a user's function is looked for in `folder`, and then in the working directory.
 */
export async function bundle(
  typescript: string,
  folder: string,
  hasUserCode: boolean,
  entry: Entry = "main",
): Promise<string> {
  const names = runtimeNamesIn(typescript).join(", ");
  const parts = await Promise.all([bundleRuntime(names, hasUserCode, entry), bundleProgram(typescript, names, folder)]);
  return OPENING + parts.join("\n") + CLOSING;
}

/** Starts esbuild's process, which the first bundle would otherwise wait for. */
export function warmBundler(): void {
  import("esbuild").then(({ transform }) => transform("")).catch(() => {});
}

async function bundled(contents: string, options: BuildOptions): Promise<string> {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    ...options,
    absWorkingDir: ROOT,
    stdin: { contents, resolveDir: ROOT, sourcefile: "start.js" },
    bundle: true,
    write: false,
    platform: "node",
    format: "iife",
    target: "node20.16",
    // Whatever tsconfig.json stands above the installed package is not ours.
    tsconfigRaw: options.tsconfigRaw ?? {},
    legalComments: "none",
    logLevel: "silent",
  });
  return outputFiles.map(({ text }) => text).join("");
}

/** Declares `rtsqlc`, which has `start` and these names. */
function bundleRuntime(names: string, hasUserCode: boolean, entry: Entry): Promise<string> {
  const contents = [
    ...(hasUserCode ? ['import "./templates/user-code.js";'] : []),
    `export { start } from "./templates/${entry}.js";`,
    `export { ${names} } from "./runtime/index.js";`,
  ];
  return bundled(contents.join("\n"), {
    globalName: "rtsqlc",
    minify: true,
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    // A hosted flow has some of the optional parts among its own, and must not have them twice.
    plugins: entry === "main" ? [PACKED_PARTS] : [],
  });
}

const PACKED_PARTS: Plugin = {
  name: "packed parts",
  setup(build): void {
    const path = ["js", "ts"].map((ending) => join(ROOT, `templates/packed.${ending}`)).find(existsSync);
    build.onResolve({ filter: /^\.[./]*\/optional\.js$/ }, () => ({ path }));
  },
};

function bundleProgram(typescript: string, names: string, folder: string): Promise<string> {
  const modules: Readonly<Record<string, string>> = {
    "query.ts": typescript,
    [RUNTIME_MODULE]: `export const { ${names} } = rtsqlc;`,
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
  return bundled('import definition from "generated:query.ts"; rtsqlc.start(definition);', { plugins: [generated] });
}
