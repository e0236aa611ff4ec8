// The build makes this module, so that each compilation has less to do.

/** The modules that a flow.js holds packed. */
export const PARTS: readonly string[];
/** Their bundle, compressed with Brotli, in base 64. */
export const PACKED_PARTS: string;
export const PACKED_PARTS_WITH_KAFKA: string;
/** For each name that the runtime exports, a module that has it. The index would have esbuild read them all. */
export const HOMES: Readonly<Record<string, string>>;
