/** Avro's names are narrower than SQL's. */
export function avroName(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?=\d|__proto__$)/, "_");
}
