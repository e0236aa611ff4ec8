// Takes the place of runtime/optional.ts in a flow.js. Reading that code at every start cost more than all the rest.
import type * as optional from "../runtime/optional.js";
import { SHARED } from "./shared-modules.js";

/** The compiler puts it before the runtime. */
declare const PACKED_PARTS: string;

let parts: typeof optional | undefined;

function unpack(): typeof optional {
  const { brotliDecompressSync } = process.getBuiltinModule("node:zlib");
  const { compileFunction } = process.getBuiltinModule("node:vm");
  const source = brotliDecompressSync(Buffer.from(PACKED_PARTS, "base64")).toString();
  const module = { exports: {} };
  const require = (name: string): unknown => SHARED[name] ?? process.getBuiltinModule(name);
  compileFunction(source, ["module", "require"], { filename: "flow-parts.js" })(module, require);
  return module.exports as typeof optional;
}

export const loadPart: typeof optional.loadPart = (name) => {
  parts ??= unpack();
  return parts.loadPart(name);
};
