// Packs the runtime in dist/ for templates/loader.ts.
import { resolve } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { ADD_ON_MODULES, SINK_MODULES } from "../../dist/compiler/bundle/add-ons.js";
import { toBase91 } from "../../dist/templates/base91.js";
import { CORE_CHUNK, packText, unpack } from "../../dist/templates/loader.js";
import { splitIntoChunks } from "./chunks.mjs";
import { chooseCore } from "./core.mjs";
import { findHomes } from "./find-homes.mjs";

/** What takes the place of each add-on that `--input` or `--output` can name in any flow. */
const STAND_INS = [
  [ADD_ON_MODULES.kafka, "runtime/connectors/kafka/absent.js"],
  ...Object.values(SINK_MODULES).map((module) => [module, "runtime/connectors/common/delivery/absent.js"]),
];
const ABSENT = [...new Set(STAND_INS.map(([, standIn]) => standIn))];

const pack = (chunks) => toBase91(brotliCompressSync(packText(chunks.map(({ id, code }) => [id, code]))));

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

/** Gives the exports of compiler/bundle/prebuilt.js. */
export async function packRuntime() {
  const homes = await findHomes();
  const { sharedExports, entry } = await chooseCore(homes);
  const chunks = await splitIntoChunks(entry, ABSENT);
  function chunkOf(module) {
    const chunk = chunks.find(({ file }) => file === resolve("dist", module));
    if (chunk === undefined) throw new Error(`${module} has no chunk of its own; only import() may load it`);
    return chunk;
  }
  const base = reachable(chunks, CORE_CHUNK, [...Object.values(ADD_ON_MODULES), ...ABSENT].map(chunkOf));
  const standIns = STAND_INS.map(([module, standIn]) => ({ ...chunkOf(standIn), id: chunkOf(module).id }));
  const basePack = pack([...base, ...standIns]);
  const packOf = (module) => pack(reachable(chunks, chunkOf(module).id, base));
  const addOns = Object.entries(ADD_ON_MODULES).map(([name, module]) => [name, packOf(module)]);
  const [loader] = await splitIntoChunks('export { loadRuntime } from "./templates/loader.js";');
  return {
    LOADER: loader.code,
    BASE_PACK: basePack,
    CORE_LENGTH: lengthOfFirst(basePack),
    ADD_ON_PACKS: Object.fromEntries(addOns),
    SHARED_EXPORTS: sharedExports,
    HOMES: homes,
  };
}
