// Gives Rollup each package that the runtime imports as one ES module, whatever form the package has.
import { readFileSync } from "node:fs";
import { builtinModules } from "node:module";
import { build } from "esbuild";

const PREFIX = "\0library:";
const REQUIRE = "const require = process.getBuiltinModule;";

/** For each library, the folders of the packages that went into it. */
const FOLDERS = new Map();

const NODE_PREFIX = {
  name: "node: before each built-in module",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\w/ }, ({ path }) =>
      builtinModules.includes(path) ? { path: `node:${path}`, external: true } : undefined,
    ),
};

/** A plugin for Rollup. */
export const libraries = {
  resolveId: (id) => (/^[@a-z]/.test(id) ? `${PREFIX}${id}` : null),
  async load(id) {
    if (!id.startsWith(PREFIX)) return null;
    const { outputFiles, metafile } = await build({
      entryPoints: [id.slice(PREFIX.length)],
      bundle: true,
      write: false,
      metafile: true,
      format: "esm",
      platform: "node",
      target: "node20.16",
      mainFields: ["module", "main"],
      legalComments: "none",
      banner: { js: REQUIRE },
      plugins: [NODE_PREFIX],
    });
    FOLDERS.set(
      id,
      Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []),
    );
    const [{ exports }] = Object.values(metafile.outputs);
    // A CommonJS package has only a default export, whose properties are its named ones.
    return { code: outputFiles[0].text, syntheticNamedExports: exports.join() === "default" };
  },
};

/** The packages in a module of Rollup's, each as `name (licence)`. */
export function creditsOf(id) {
  return [...new Set(FOLDERS.get(id))].map((folder) => {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    return `${name} (${license})`;
  });
}
