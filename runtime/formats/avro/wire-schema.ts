/** A map as `avroReader` wants it. */
export function mapAsArray(entryName: string, values: unknown): object {
  const fields = [
    { name: "key", type: "bytes" },
    { name: "value", type: values },
  ];
  return { type: "array", items: { type: "record", name: entryName, fields } };
}
