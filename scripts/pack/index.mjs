// Packs the runtime in dist/ for templates/loader.ts.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { OPTIONAL_CONNECTORS, OPTIONAL_MODULES } from "../../dist/compiler/bundle/add-ons.js";
import { toBase93 } from "../../dist/templates/base93.js";
import { CORE_CHUNK, packText, unpack } from "../../dist/templates/loader.js";
import { splitterFor } from "./chunks.mjs";
import { chooseCore } from "./core.mjs";
import { findHomes } from "./find-homes.mjs";

const MODULES = Object.values(OPTIONAL_MODULES);
const REPLACED = MODULES.filter(({ standIn }) => standIn !== undefined);
const STAND_INS = [...new Set(REPLACED.map(({ standIn }) => standIn))];

const SLOW_MODULES = /node:(?:net|tls|https?|dgram|child_process)$/;

const moduleOf = (connector) => `${connector}-connector.js`;
/** The registry has only the names of the optional connectors. Each gets a chunk from a module that exports it alone. */
const GENERATED = {
  "runtime/connectors/optional.js": `export let ${OPTIONAL_CONNECTORS};`,
  "runtime/connectors/all-optional.js": readFileSync("dist/runtime/connectors/optional.js", "utf8"),
  ...Object.fromEntries(
    OPTIONAL_CONNECTORS.map((name) => [
      moduleOf(name),
      `export { ${name} } from "./runtime/connectors/all-optional.js";`,
    ]),
  ),
};

const pack = (chunks) => toBase93(brotliCompressSync(packText(chunks.map(({ id, code }) => [id, code]))));

/** How many characters of a pack are enough to unpack its first chunk. */
function lengthOfFirst(text) {
  let length = text.length;
  // Digits come in pairs, so each step is even.
  for (let step = 1 << 18; step >= 2; step /= 2) {
    const shorter = length - (length % 2) - step;
    if (shorter > 0 && unpack(text.slice(0, shorter)).length > 0) length = shorter;
  }
  return length;
}

/** The chunk with this id and all that it can load, without going into those that are `excluded`. */
function reachable(chunks, id, excluded) {
  const found = new Set(chunks.filter((chunk) => chunk.id === id));
  for (const { loads } of found) {
    for (const chunk of chunks) if (loads.includes(chunk.id) && !excluded.includes(chunk)) found.add(chunk);
  }
  return [...found];
}

function findChunk(chunks, module) {
  const chunk = chunks.find(({ file }) => file === resolve("dist", module));
  if (chunk === undefined) throw new Error(`${module} has no chunk of its own; only import() may load it`);
  return chunk;
}

/** The chunks that every flow has, with the core first. */
function baseOf(chunks) {
  return reachable(
    chunks,
    CORE_CHUNK,
    MODULES.map(({ module }) => findChunk(chunks, module)),
  );
}

/**
 * The links between some fifty small chunks took 1.5 KB of a flow, so they are put together in two. Those that need a
 * slow module of Node's, for the network or for commands, stay apart from those that a run over files may load.
 */
function groupsIn([core, ...others]) {
  const isSlow = ({ loads }) => loads.some((id) => SLOW_MODULES.test(id));
  const groups = new Map(
    others.flatMap((chunk) => {
      const group = reachable(others, chunk.id, [core]).some(isSlow) ? "network" : "disk";
      return chunk.modules.map((module) => [module, group]);
    }),
  );
  return (module) => groups.get(module);
}

/** Gives the exports of compiler/bundle/prebuilt.js. */
export async function packRuntime() {
  const homes = await findHomes();
  const { sharedExports, entry } = await chooseCore(homes, GENERATED);
  const split = await splitterFor(entry, [...STAND_INS, ...OPTIONAL_CONNECTORS.map(moduleOf)], GENERATED);
  const chunks = await split(groupsIn(baseOf(await split())));
  const chunkOf = (module) => findChunk(chunks, module);
  const base = baseOf(chunks);
  const standIns = REPLACED.map(({ module, standIn }) => ({ ...chunkOf(standIn), id: chunkOf(module).id }));
  const basePack = pack([...base, ...standIns]);
  // An add-on's pack stops at other add-ons, which a flow may or may not have.
  const excluded = [...base, ...REPLACED.map(({ module }) => chunkOf(module))];
  const addOns = [...new Set([...OPTIONAL_CONNECTORS, ...Object.keys(OPTIONAL_MODULES)])].map((name) => {
    const modules = [
      OPTIONAL_CONNECTORS.includes(name) ? moduleOf(name) : [],
      OPTIONAL_MODULES[name]?.module ?? [],
    ].flat();
    return [name, [...new Set(modules.flatMap((module) => reachable(chunks, chunkOf(module).id, excluded)))]];
  });
  const [loader] = await (await splitterFor('export { loadRuntime } from "./templates/loader.js";'))();
  return {
    LOADER: loader.code,
    BASE_PACK: basePack,
    CORE_LENGTH: lengthOfFirst(basePack),
    ADD_ON_PACKS: Object.fromEntries(addOns.map(([name, own]) => [name, pack(own)])),
    ADD_ON_CREDITS: Object.fromEntries(addOns.map(([name, own]) => [name, own.flatMap(({ credits }) => credits)])),
    CONNECTOR_CHUNKS: Object.fromEntries(OPTIONAL_CONNECTORS.map((name) => [name, chunkOf(moduleOf(name)).id])),
    SHARED_EXPORTS: sharedExports,
    HOMES: homes,
  };
}
