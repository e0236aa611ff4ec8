// Loaded into the test workers, and into shells and servers with --require. Bundling the runtime takes longer than
// running a small flow, and many queries use the same parts of it, so each such bundle is kept in the folder
// BUNDLE_CACHE for one run of the tests. A query's own code is always bundled anew.
const { createHash } = require("node:crypto");
const { existsSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const Module = require("node:module");
const { join } = require("node:path");

const folder = process.env.BUNDLE_CACHE;

/** The compiler minifies the runtime and nothing else. */
const isRuntime = (options) => options.minify === true && options.stdin !== undefined;

async function cachedBuild(esbuild, options) {
  const path = join(folder, createHash("sha256").update(JSON.stringify(options)).digest("hex"));
  if (!existsSync(path)) {
    const { outputFiles } = await esbuild.build(options);
    // Another process must not read half of it.
    writeFileSync(`${path}.${process.pid}`, outputFiles[0].text);
    renameSync(`${path}.${process.pid}`, path);
  }
  return { outputFiles: [{ text: readFileSync(path, "utf8") }] };
}

const load = Module._load;
Module._load = function (name, ...rest) {
  const loaded = load.call(this, name, ...rest);
  if (name !== "esbuild" || folder === undefined) return loaded;
  return { ...loaded, build: (options) => (isRuntime(options) ? cachedBuild(loaded, options) : loaded.build(options)) };
};
