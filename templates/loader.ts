// The only part of the runtime that a flow.js holds uncompressed. The rest is chunks, which are CommonJS modules.
// A pack is the ids and the code of some chunks, each ended by a NUL, compressed with Brotli and written in base 93.
import { fromBase93 } from "./base93.js";

export const CORE_CHUNK = "./0";
/** What the query uses of the runtime, beyond the core. */
export const QUERY_CHUNK = "./query";

export function packText(chunks: readonly (readonly [id: string, code: string])[]): string {
  return chunks.map(([id, code]) => `${id}\0${code}\0`).join("");
}

/** The chunks of a pack, or the whole ones of a pack that is cut short. */
export function unpack(pack: string): [id: string, code: string][] {
  const { brotliDecompressSync, constants } = process.getBuiltinModule("node:zlib");
  const options = { finishFlush: constants.BROTLI_OPERATION_FLUSH, chunkSize: 1 << 18 };
  const parts = brotliDecompressSync(fromBase93(pack), options).toString().split("\0");
  const chunks: [string, string][] = [];
  while (parts.length > 2) chunks.push(parts.splice(0, 2) as [string, string]);
  return chunks;
}

/**
 * Gives the exports of the query's chunk. The first `coreLength` characters of `base` hold the core, which is all that
 * a run over a plain file needs. A chunk of an add-on replaces one of `base` that has its id.
 */
export function loadRuntime(coreLength: number, base: string, query: string, ...addOns: string[]): unknown {
  // The long pack comes last, since a call after it would have V8 optimize `fromBase93` a second time.
  let code = new Map([query, base.slice(0, coreLength)].flatMap(unpack));
  const modules = new Map<string, { exports: unknown }>();

  function require(id: string): unknown {
    if (!id.startsWith(".")) return process.getBuiltinModule(id);
    let module = modules.get(id);
    if (module === undefined) {
      if (!code.has(id)) code = new Map([base, ...addOns].flatMap(unpack));
      module = { exports: {} };
      modules.set(id, module);
      const { compileFunction } = process.getBuiltinModule("node:vm");
      const run = compileFunction(code.get(id) as string, ["module", "exports", "require"], {
        filename: `rtsqlc${id.slice(1)}`,
      });
      run(module, module.exports, require);
    }
    return module.exports;
  }
  return require(QUERY_CHUNK);
}
