// Loads the modules that a flow.js holds compressed. Reading their code at every start cost more than all the rest.
import { SHARED } from "./shared-modules.js";

/** The compiler puts it before the runtime. */
declare const PACKED_PARTS: string;

type Parts = Readonly<Record<string, () => object>>;

let parts: Parts | undefined;

function unpack(): Parts {
  const { brotliDecompressSync } = process.getBuiltinModule("node:zlib");
  const { compileFunction } = process.getBuiltinModule("node:vm");
  const source = brotliDecompressSync(Buffer.from(PACKED_PARTS, "base64")).toString();
  const module = { exports: {} };
  const require = (name: string): unknown => SHARED[name] ?? process.getBuiltinModule(name);
  compileFunction(source, ["module", "require"], { filename: "flow-parts.js" })(module, require);
  return module.exports;
}

/** Takes the place of an `import()` of that module. */
export function loadPart(path: string): object | undefined {
  parts ??= unpack();
  return parts[path]?.();
}
