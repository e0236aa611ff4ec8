// JSON, with an object of one key in place of each value that JSON would change.

type Tagged = { $integer?: string; $float?: string; $bytes?: string };

function tag(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return { $integer: String(value) };
  if (typeof value === "number" && (!Number.isFinite(value) || Object.is(value, -0))) {
    return { $float: value === 0 ? "-0" : String(value) };
  }
  return value instanceof Uint8Array ? { $bytes: Buffer.from(value).toString("base64") } : value;
}

function untag(_: string, value: Tagged | null): unknown {
  if (value?.$integer !== undefined) return BigInt(value.$integer);
  if (value?.$float !== undefined) return Number(value.$float);
  return value?.$bytes === undefined ? value : new Uint8Array(Buffer.from(value.$bytes, "base64"));
}

function isPlain(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  return Array.isArray(value)
    ? value.every(isPlain)
    : !(value instanceof Uint8Array) && Object.values(value).every(isPlain);
}

// A replacer or a reviver makes JSON several times slower, so each is used only where it is needed.

export function toJson(value: unknown): string {
  return isPlain(value) ? JSON.stringify(value) : JSON.stringify(value, tag);
}

export function fromJson<T>(text: string): T {
  return text.includes('{"$') ? JSON.parse(text, untag) : JSON.parse(text);
}
