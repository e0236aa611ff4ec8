// The build makes this module from runtime/optional.ts.

/** Its bundle, compressed with Brotli, in base 64. */
export const PACKED: string;
/** The modules that it shares with every flow, by the names under which it requires them. */
export const SHARED: Readonly<Record<string, object>>;
