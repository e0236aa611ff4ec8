// Avro's binary encoding, straight from its specification.

export function long(value) {
  let rest = (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
  const bytes = [];
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}

export const join = (...parts) => Buffer.concat(parts.flat());
export const bytes = (value) => join(long(Buffer.from(value).length), Buffer.from(value));
export const array = (items) => join(items.length > 0 ? [long(items.length), ...items] : [], long(0));
export const map = (entries) => array(entries.map(([key, value]) => join(bytes(key), value)));
export const double = (value) => Buffer.from(Float64Array.of(value).buffer);
export const float = (value) => Buffer.from(Float32Array.of(value).buffer);
