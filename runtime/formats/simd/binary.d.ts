// The build makes this module from kernels/.

/** WebAssembly, in hexadecimal. */
export const BINARY: string;
