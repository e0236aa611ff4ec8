// Bundles the modules that the runtime loads with `import()` ahead of time, for templates/packed.ts.
import { relative, resolve } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { build } from "esbuild";

/** Nearly every run needs these, so they are not packed. */
const UNPACKED = ["runtime/connectors/file/source.ts"];
const OPTIONS = {
  bundle: true,
  write: false,
  metafile: true,
  minify: true,
  platform: "node",
  format: "cjs",
  target: "node20.16",
  legalComments: "none",
  supported: { "dynamic-import": false },
};

/** Leaves out the files of the runtime that `isLeftOut` chooses, and requires each by its path. */
function without(isLeftOut) {
  return {
    name: "without",
    setup: ({ onResolve }) =>
      onResolve({ filter: /^\..*\.js$/ }, ({ resolveDir, path, kind }) => {
        const file = relative(".", resolve(resolveDir, path)).replaceAll("\\", "/").replace(/js$/, "ts");
        return isLeftOut(file, kind) ? { path: file, external: true } : undefined;
      }),
  };
}

const NO_KAFKA = {
  name: "no Kafka",
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/kafka\/client\.js$/ }, () => ({ path: resolve("runtime/connectors/kafka/absent.ts") })),
};

/** Gives the packed bundle, without Kafka's client and with it, and the text of templates/shared-modules.js. */
export async function packParts() {
  const lazy = new Set();
  const plugins = [without((file, kind) => kind === "dynamic-import" && !UNPACKED.includes(file) && lazy.add(file))];
  const core = (await build({ ...OPTIONS, entryPoints: ["templates/main.ts"], plugins })).metafile.inputs;
  const parts = [...lazy]
    .filter((file) => !(file in core))
    .map((file) => file.replace(/ts$/, "js"))
    .sort();
  const loaders = parts.map((file) => `"${file}": () => require("./${file}")`);
  const stdin = { contents: `module.exports = { ${loaders.join(", ")} };`, resolveDir: "." };
  const packs = await Promise.all(
    [[NO_KAFKA], []].map((own) => build({ ...OPTIONS, stdin, plugins: [...own, without((file) => file in core)] })),
  );
  const outputs = packs.flatMap(({ metafile }) => Object.values(metafile.outputs));
  const required = outputs.flatMap(({ imports }) => imports.map(({ path }) => path));
  const shared = [...new Set(required)].filter((path) => path in core).sort();
  const lines = [
    ...shared.map((path, index) => `import * as shared${index} from "../${path.replace(/ts$/, "js")}";`),
    `export const SHARED = { ${shared.map((path, index) => `"${path}": shared${index}`).join(", ")} };`,
  ];
  const [packed, packedWithKafka] = packs.map(({ outputFiles }) =>
    brotliCompressSync(outputFiles[0].contents).toString("base64"),
  );
  return { packed, packedWithKafka, parts, shared: `${lines.join("\n")}\n` };
}
