import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import { RUNTIME_MODULE } from "../emit/index.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

// With no import, export or require of its own, the file is valid both as a module and as a script.
const OPENING = `#!/usr/bin/env node
// A flow compiled by rtsqlc. It needs nothing but Node 20.16 or later; see --help and --explain.
// It holds parts of rtsqlc (MIT), avsc (MIT), Apache Thrift (Apache-2.0), node-int64, uuid and uPlot (MIT).
((require) => {
if (require === undefined) {
  console.error("error: this flow needs Node 20.16 or later, not " + process.version);
  process.exit(1);
}`;
const CLOSING = "})(process.getBuiltinModule);";

/**
 * The generated program, the entry point and what they use of the runtime, as one file.
 * The module of a user's function is looked for in `folder`, and then in the working directory.
 */
export async function bundle(
  typescript: string,
  folder: string,
  hasUserCode: boolean,
  entry: "main" | "hosted" = "main",
): Promise<string> {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: [`./templates/${entry}.js`],
    inject: hasUserCode ? ["./templates/user-code.js"] : [],
    bundle: true,
    write: false,
    platform: "node",
    format: "cjs",
    target: "node20.16",
    // Whatever tsconfig.json stands above the installed package is not ours.
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    legalComments: "none",
    logLevel: "silent",
    banner: { js: OPENING },
    footer: { js: CLOSING },
    plugins: [generatedProgram(typescript, folder)],
  });
  return outputFiles.map(({ text }) => text).join("");
}

/** Starts esbuild's process, which the first bundle would otherwise wait for. */
export function warmBundler(): void {
  import("esbuild").then(({ transform }) => transform("")).catch(() => {});
}

function generatedProgram(contents: string, folder: string): Plugin {
  return {
    name: "rtsqlc",
    setup(build): void {
      build.onResolve({ filter: /^\.\/query\.js$/ }, () => ({ path: "query.ts", namespace: "generated" }));
      build.onLoad({ filter: /./, namespace: "generated" }, () => ({ contents, loader: "ts" }));
      build.onResolve({ filter: /./, namespace: "generated" }, ({ path, kind }) => {
        if (path === RUNTIME_MODULE) return build.resolve("./runtime/index.js", { resolveDir: ROOT, kind });
        const file = [resolve(folder, path), resolve(path)].find(existsSync);
        return build.resolve(file ?? path, { resolveDir: resolve(folder), kind });
      });
    },
  };
}
