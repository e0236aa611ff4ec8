// The types of Kafka's protocol. A message is described once, and that reads it, writes it and gives its TypeScript type.

export class Reader {
  at = 0;

  /** `flexible`: lengths are varints, and each struct ends with tagged fields. */
  constructor(
    readonly bytes: Buffer,
    readonly flexible: boolean = false,
  ) {}

  /** Steps over so many bytes, and gives where they start. */
  pass(count: number): number {
    if (count < 0 || count > this.bytes.length - this.at) throw new Error("its answer is cut short");
    this.at += count;
    return this.at - count;
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.pass(count), this.at);
  }

  unsigned(): number {
    let value = 0;
    for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
      if (weight > 2 ** 28) throw new Error("its answer holds a length of over 32 bits");
      byte = this.bytes[this.pass(1)] as number;
      value += (byte & 127) * weight;
    }
    return value;
  }

  passTags(): void {
    for (let left = this.flexible ? this.unsigned() : 0; left > 0; left--) {
      this.unsigned();
      this.pass(this.unsigned());
    }
  }
}

export interface Field<T> {
  read(input: Reader): T;
  /** In pieces, so that records are not copied once for each field that holds them. */
  write(value: T, flexible: boolean): Buffer[];
}

/** A value that stands outside any message. */
export function bytesOf<T>(field: Field<T>, value: NoInfer<T>): Buffer {
  return Buffer.concat(field.write(value, false));
}

export type ValueOf<F> = F extends Field<infer T> ? T : never;

export function unsignedVarint(value: number): Buffer {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 | (rest % 128));
  return Buffer.from([...bytes, rest]);
}

function integer(width: number): Field<number> {
  return {
    read: (input) => input.bytes.readIntBE(input.pass(width), width),
    write(value) {
      const bytes = Buffer.allocUnsafe(width);
      bytes.writeIntBE(value, 0, width);
      return [bytes];
    },
  };
}

export const int8 = integer(1);
export const int16 = integer(2);
export const int32 = integer(4);

/** For offsets, times and producers' ids, all of which stay far below 2^53. */
export const int64: Field<number> = {
  read: (input) => Number(input.bytes.readBigInt64BE(input.pass(8))),
  write(value) {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64BE(BigInt(value));
    return [bytes];
  },
};

/** In hexadecimal. */
export const uuid: Field<string> = {
  read: (input) => input.take(16).toString("hex"),
  write: (value) => [Buffer.from(value, "hex")],
};

/** Null reads as empty, since no answer that is used tells the two apart. */
function lengthOf(classic: Field<number>): Field<number> {
  return {
    read: (input) => Math.max(0, input.flexible ? input.unsigned() - 1 : classic.read(input)),
    write: (length, flexible) => (flexible ? [unsignedVarint(length + 1)] : classic.write(length, false)),
  };
}

function sized(length: Field<number>): Field<Buffer> {
  return {
    read: (input) => input.take(length.read(input)),
    write: (value, flexible) => [...length.write(value.length, flexible), value],
  };
}

const longLength = lengthOf(int32);
const shortBytes = sized(lengthOf(int16));

export const bytes = sized(longLength);

export const string: Field<string> = {
  read: (input) => shortBytes.read(input).toString(),
  write: (value, flexible) => shortBytes.write(Buffer.from(value), flexible),
};

export function array<T>(item: Field<T>): Field<readonly T[]> {
  return {
    read(input) {
      const items: T[] = [];
      for (let left = longLength.read(input); left > 0; left--) items.push(item.read(input));
      return items;
    },
    write: (items, flexible) => [
      ...longLength.write(items.length, flexible),
      ...items.flatMap((each) => item.write(each, flexible)),
    ],
  };
}

export function struct<Fields extends Readonly<Record<string, Field<unknown>>>>(
  fields: Fields,
): Field<{ readonly [Name in keyof Fields]: ValueOf<Fields[Name]> }> {
  const entries = Object.entries(fields);
  return {
    read(input) {
      const value = Object.fromEntries(entries.map(([name, field]) => [name, field.read(input)]));
      input.passTags();
      return value as never;
    },
    write: (value, flexible) => [
      ...entries.flatMap(([name, field]) => field.write(value[name], flexible)),
      Buffer.alloc(flexible ? 1 : 0),
    ],
  };
}
