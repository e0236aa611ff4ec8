// The build makes this module from kernels/.

/** WebAssembly, in base 64. */
export const BINARY: string;
