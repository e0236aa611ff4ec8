// Gives Rollup each package that the runtime imports as one ES module, whatever form the package has.
import { builtinModules } from "node:module";
import { build } from "esbuild";

const PREFIX = "\0library:";
const REQUIRE = "const require = process.getBuiltinModule;";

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
    const { outputFiles } = await build({
      entryPoints: [id.slice(PREFIX.length)],
      bundle: true,
      write: false,
      format: "esm",
      platform: "node",
      target: "node20.16",
      mainFields: ["module", "main"],
      legalComments: "none",
      banner: { js: REQUIRE },
      plugins: [NODE_PREFIX],
    });
    return outputFiles[0].text;
  },
};
