export type Zstd = typeof import("./index.js");

let loaded: Zstd | undefined;

/** In a flow without the add-on, this gives a stand-in that has only `MISSING`. */
export async function loadZstd(): Promise<Zstd> {
  loaded = await import("./index.js");
  return loaded;
}

/** The add-on, if the flow has it and it has been loaded. */
export function loadedZstd(): Zstd | undefined {
  return loaded?.MISSING ? undefined : loaded;
}

/** For the content of `name`, which cannot be read without it. */
export async function zstdFor(name: string): Promise<Zstd> {
  const zstd = await loadZstd();
  if (zstd.MISSING) throw new Error(`${name} is compressed with zstd, and ${zstd.MISSING}`);
  zstd.checkZstd();
  return zstd;
}
