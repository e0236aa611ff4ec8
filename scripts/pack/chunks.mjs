// Splits the built runtime into chunks at its `import()` calls. esbuild would instead wrap each lazy module in a
// function, which makes a flow 5 KB larger.
import { dirname, resolve } from "node:path";
import { rollup } from "rollup";
import { CORE_CHUNK } from "../../dist/templates/loader.js";
import { creditsOf, libraries } from "./libraries.mjs";
import { minify } from "./minify.mjs";
import { shortPrivateNames } from "./private-names.mjs";
import { withoutHelp } from "./without-help.mjs";

const OUTPUT = {
  format: "cjs",
  generatedCode: { preset: "es2015", symbols: false },
  dynamicImportInCjs: false,
  esModule: false,
  externalLiveBindings: false,
  freeze: false,
  hoistTransitiveImports: false,
  minifyInternalExports: true,
};

/**
 * `entry` is the text of the core's entry module, and `others` are files in dist/ that get a chunk though nothing loads
 * them. `generated` has the text of modules that are not read from dist/. Gives a function that splits it, with any modules that are to
 * share a chunk grouped by name. Each chunk has its id, its code, the ids that it loads, its modules and their libraries,
 * and the file for whose `import()` it stands, if any.
 */
export async function splitterFor(entry, others = [], generated = {}) {
  const input = resolve("dist/entry.js");
  const texts = new Map([
    [input, entry],
    ...Object.entries(generated).map(([file, text]) => [resolve("dist", file), text]),
  ]);
  const entries = {
    resolveId: (id, importer = input) => [resolve(dirname(importer), id)].find((file) => texts.has(file)),
    load: (id) => texts.get(id),
    buildStart() {
      for (const file of others) {
        this.emitFile({
          type: "chunk",
          id: resolve("dist", file),
          implicitlyLoadedAfterOneOf: [input],
          preserveSignature: "strict",
        });
      }
    },
  };
  const bundle = await rollup({
    input,
    external: /^node:/,
    preserveEntrySignatures: "allow-extension",
    treeshake: { moduleSideEffects: false },
    plugins: [entries, libraries, withoutHelp, shortPrivateNames],
    onwarn({ message }) {
      throw new Error(message);
    },
  });
  return (groupOf) => generate(bundle, groupOf);
}

async function generate(bundle, groupOf) {
  let count = 0;
  const names = { entryFileNames: CORE_CHUNK.slice("./".length), chunkFileNames: () => String(++count) };
  const { output } = await bundle.generate({
    ...OUTPUT,
    ...names,
    manualChunks: groupOf,
    onlyExplicitManualChunks: true,
  });
  return output.map(({ fileName, code, imports, dynamicImports, facadeModuleId, moduleIds }) => ({
    id: `./${fileName}`,
    code: minify(code),
    loads: [...imports, ...dynamicImports].map((name) => `./${name}`),
    file: facadeModuleId,
    modules: moduleIds,
    credits: moduleIds.flatMap(creditsOf),
  }));
}
