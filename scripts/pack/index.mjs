// Packs the runtime in dist/ for templates/loader.ts.
import { resolve } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { ADD_ON_MODULES } from "../../dist/compiler/bundle/add-ons.js";
import { toBase91 } from "../../dist/templates/base91.js";
import { CORE_CHUNK, packText, unpack } from "../../dist/templates/loader.js";
import { splitIntoChunks } from "./chunks.mjs";
import { chooseCore } from "./core.mjs";
import { findHomes } from "./find-homes.mjs";

/** Takes the place of Kafka's client, since `--input` and `--output` can name a topic in any flow. */
const NO_KAFKA = "runtime/connectors/kafka/absent.js";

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
  const chunks = await splitIntoChunks(entry, [NO_KAFKA]);
  function chunkOf(module) {
    const chunk = chunks.find(({ file }) => file === resolve("dist", module));
    if (chunk === undefined) throw new Error(`${module} has no chunk of its own; only import() may load it`);
    return chunk;
  }
  const base = reachable(chunks, CORE_CHUNK, [...Object.values(ADD_ON_MODULES), NO_KAFKA].map(chunkOf));
  const noKafka = { ...chunkOf(NO_KAFKA), id: chunkOf(ADD_ON_MODULES.kafka).id };
  const basePack = pack([...base, noKafka]);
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
