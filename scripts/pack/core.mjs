// Chooses the core of a flow: the chunk that every run loads, and that the rest of a query's runtime links to.
import { readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { SHARED_AT, sharedExportsPlugin } from "../../dist/compiler/bundle/shared-exports.js";

/** The runtime loads this with `import()`, but nearly every run needs it. */
const FILE_SOURCE = "runtime/connectors/file/source.js";
/** What most queries use: the default format, and times. In the core, it takes 6 KB less than bundled for the query. */
const COMMON_NAMES = ["delimitedFraming", "FieldEnds", "TextField", "TimeField", "TimeReader", "columnTime", "intText"];
/** The core uses little of these, and no state or class of theirs. So a query that needs more has its own copy. */
const UNSHARED = /^runtime\/(?:core\/values\/(?:long|precise)|operators\/watermarks\/partition-time)\.js$/;
/** A second copy of such a declaration would fail `instanceof` or `===`, or have a state of its own. */
const HAS_IDENTITY = /^(?:export )?(?:class |let |const \w+ = (?:new |Symbol\(|\{))/m;

const DIST = resolve("dist");
const STATIC_ONLY = {
  name: "static imports only",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\./ }, ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined)),
};

const replacing = (generated) => ({
  name: "generated modules",
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      const contents = generated[relative(DIST, path).replaceAll("\\", "/")];
      return contents === undefined ? undefined : { contents };
    }),
});

function bundle(lines, plugins) {
  const stdin = { contents: lines.join("\n"), resolveDir: DIST };
  const options = { bundle: true, format: "esm", platform: "node", packages: "external", write: false, metafile: true };
  return build({ ...options, absWorkingDir: DIST, stdin, plugins });
}

/** The modules that give code to the bundle of these lines. */
async function filesOf(lines, ...plugins) {
  const [{ inputs }] = Object.values((await bundle(lines, plugins)).metafile.outputs);
  return Object.keys(inputs).filter((file) => file.endsWith(".js") && inputs[file].bytesInOutput > 0);
}

const sourceOf = (file) => readFileSync(resolve(DIST, file), "utf8");

async function exportsOf(file) {
  if (/^export let /m.test(sourceOf(file))) {
    throw new Error(`${file} exports a variable, and the query's chunk would see only its first value`);
  }
  return [file.replace(/\.js$/, ""), Object.keys(await import(pathToFileURL(resolve(DIST, file))))];
}

/** Gives the exports of the core's modules, and the text of its entry module, whose imports are relative to dist/. */
export async function chooseCore(homes, generated) {
  const start = 'export { start } from "./templates/main.js";';
  const fileSource = `export * as fileSource from "./${FILE_SOURCE}";`;
  const exportOf = (name) => `export { ${name} } from "./${homes[name]}";`;
  const largestQuery = [
    ...Object.keys(homes).map(exportOf),
    'import "./templates/user-code.js";',
    'export { withTables } from "./runtime/node/tables/terminal.js";',
  ];
  const [needed, packed, queried] = await Promise.all([
    filesOf([start, fileSource, ...COMMON_NAMES.map(exportOf)], STATIC_ONLY, replacing(generated)),
    filesOf([start]),
    filesOf(largestQuery),
  ]);
  // A module that another chunk and the query both use would otherwise be in the flow twice.
  const single = packed.filter((file) => queried.includes(file) && HAS_IDENTITY.test(sourceOf(file)));
  const files = [...new Set([...needed, ...single])].filter((file) => !UNSHARED.test(file) && !(file in generated));
  const sharedExports = Object.fromEntries(await Promise.all(files.map(exportsOf)));

  // The core need keep only the exports that some query can ask for.
  const [{ text }] = (await bundle([start, ...largestQuery], [sharedExportsPlugin(DIST, sharedExports)])).outputFiles;
  const asked = new Set(Array.from(text.matchAll(new RegExp(`${SHARED_AT}\\((\\d+)\\)`, "g")), ([, at]) => Number(at)));
  const modules = Object.entries(sharedExports);
  const all = modules.flatMap(([, names], index) => names.map((name) => `module${index}.${name}`));
  const entry = [
    ...modules.map(([module], index) => `import * as module${index} from "./${module}.js";`),
    `export const shared = [${all.map((value, at) => (asked.has(at) ? value : ""))}];`,
    fileSource,
    'export { CONNECTORS } from "./runtime/connectors/registry.js";',
  ];
  return { sharedExports, entry: entry.join("\n") };
}
