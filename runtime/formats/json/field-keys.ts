import type { Bytes } from "../../core/values/binary.js";
import { decodeUtf8, encodeUtf8 } from "../../core/values/binary.js";
import { type Part, partsOf } from "./parts.js";

const ABSENT: Part = { key: undefined, start: -1, end: -1 };

/** Finds a STRUCT's fields among the members of an object, as columns are found among those of an event. */
export class FieldKeys {
  private readonly exact: ReadonlyMap<Bytes | undefined, number>;
  private readonly folded: ReadonlyMap<string | undefined, number>;

  constructor(private readonly names: readonly string[]) {
    this.exact = new Map(names.map((name, index) => [encodeUtf8(name), index]));
    this.folded = new Map(names.map((name, index) => [name.toLowerCase(), index]));
  }

  /** For each field, the last member that is spelled as it is, or else the last in another letter case. */
  find(bytes: Buffer, start: number, end: number): Part[] {
    const found = this.names.map(() => ABSENT);
    for (const part of partsOf(bytes, start, end)) {
      const exact = this.exact.get(part.key);
      const index = exact ?? this.folded.get(part.key && decodeUtf8(part.key)?.toLowerCase());
      if (index !== undefined && (exact !== undefined || !this.exact.has(found[index]?.key))) found[index] = part;
    }
    return found;
  }
}
