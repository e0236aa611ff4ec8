// The build makes this module from the package zstddec.

/** WebAssembly, in hexadecimal. */
export const BINARY: string;
