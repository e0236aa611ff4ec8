// Bundles the compiler for a browser, with stand-ins for the parts of Node that it and the runtime's functions use.
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

const ROOT = join(import.meta.dirname, "..");
const STAND_INS = join(import.meta.dirname, "browser/node.mjs");

const withoutNode = {
  name: "without-node",
  setup({ onResolve, onLoad }) {
    // The runtime imports a connector's or a format's code on demand, and only a running flow demands it.
    onResolve({ filter: /./ }, ({ path, kind }) =>
      kind === "dynamic-import" || isBuiltin(path)
        ? { path: path.replace(/^node:/, ""), namespace: "node" }
        : undefined,
    );
    onLoad({ filter: /./, namespace: "node" }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(STAND_INS)}).standInFor(${JSON.stringify(path)});`,
      resolveDir: ROOT,
    }));
  },
};

export async function buildForBrowsers() {
  await build({
    absWorkingDir: ROOT,
    entryPoints: ["compiler/browser.ts"],
    outfile: "dist/browser/rtsqlc.js",
    bundle: true,
    minify: true,
    platform: "browser",
    format: "esm",
    target: "es2023",
    inject: [STAND_INS],
    plugins: [withoutNode],
  });
}
