// Packs the runtime in dist/ for templates/loader.ts.
import { resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { constants, createBrotliCompress } from "node:zlib";
import { ADD_ON_MODULES } from "../../dist/compiler/bundle/add-ons.js";
import { toBase91 } from "../../dist/templates/base91.js";
import { CORE_CHUNK, packText } from "../../dist/templates/loader.js";
import { splitIntoChunks } from "./chunks.mjs";
import { chooseCore } from "./core.mjs";
import { findHomes } from "./find-homes.mjs";

/** Takes the place of Kafka's client, since `--input` and `--output` can name a topic in any flow. */
const NO_KAFKA = "runtime/connectors/kafka/absent.js";

/** Gives the pack, and how many of its characters are enough to unpack the first chunk. */
async function pack(chunks) {
  const [first, ...rest] = chunks.map(({ id, code }) => [id, code]);
  const brotli = createBrotliCompress({ readableHighWaterMark: 1 << 20 });
  brotli.write(packText([first]));
  await new Promise((flushed) => brotli.flush(constants.BROTLI_OPERATION_FLUSH, flushed));
  const head = brotli.read();
  const text = toBase91(Buffer.concat([head, await buffer(brotli.end(packText(rest)))]));
  // Digits come in pairs.
  return { text, firstLength: 2 * Math.ceil(toBase91(head).length / 2) };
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
  const packAddOn = async ([name, module]) => [name, (await pack(reachable(chunks, chunkOf(module).id, base))).text];
  const [{ text, firstLength }, ...addOns] = await Promise.all([
    pack([...base, noKafka]),
    ...Object.entries(ADD_ON_MODULES).map(packAddOn),
  ]);
  const [loader] = await splitIntoChunks('export { loadRuntime } from "./templates/loader.js";');
  return {
    LOADER: loader.code,
    BASE_PACK: text,
    CORE_LENGTH: firstLength,
    ADD_ON_PACKS: Object.fromEntries(addOns),
    SHARED_EXPORTS: sharedExports,
    HOMES: homes,
  };
}
