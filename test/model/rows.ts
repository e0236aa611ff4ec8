// A stream with a column of each type, and rows that are rich in edge values.
import { times } from "../support/random.js";
import { Decimal } from "./values.js";

const around = (center) => [-2n, -1n, 0n, 1n, 2n].flatMap((step) => [center + step, -center + step]);
const within = (bits) => (value) => BigInt.asIntN(bits, value) === value;

export const INTS = [
  ...around(0n),
  ...around(2n ** 31n),
  7n,
  -7n,
  46340n,
  46341n,
  65536n,
  16777217n,
  999999999n,
].filter(within(32));
export const LONGS = [
  ...INTS,
  ...[31n, 53n, 63n].flatMap((bits) => around(2n ** bits)),
  ...[94906266n, 3037000499n, 3037000500n, 999999999999999n, 2n ** 62n, 2n ** 60n + 2n ** 36n + 1n],
].filter(within(64));
export const STRINGS = [
  "",
  "a",
  "A",
  "ab",
  "zoë",
  "日本",
  "😀",
  "\uffee",
  "a😀b",
  "10",
  "9",
  "true",
  "null",
  " x ",
  "a\tb",
  "'",
];
const DOUBLES = "0 -0 1 -1 0.1 2.5 -7.25 1e10 1e-7 16777217 3.4e38 1e300 5e-324 NaN Infinity -Infinity".split(" ");
const DECIMALS = "0 1 -1 0.005 0.015 0.025 -0.125 2.5 3 99999999999999999999.99 1e2 .5".split(" ");
const TIMES = [
  ["0", 0n],
  ["-1", -1_000_000n],
  ["1700000000000", 1_700_000_000_000_000_000n],
  ["2023-11-14T22:13:20Z", 1_700_000_000_000_000_000n],
  ["2023-11-14 23:13:20.000000001+01:00", 1_700_000_000_000_000_001n],
  ["1969-12-31 23:59:59.9999995", -500n],
];

/** A field's text and its value. */
export function sample(type, random) {
  if (type.nullable && random.chance(0.15)) return ["\\N", null];
  const from = (texts, read) => [random.pick(texts)].flatMap((text) => [String(text), read(text)]);
  switch (type.kind) {
    case "INT":
    case "BIGINT":
      return from(type.kind === "INT" ? INTS : LONGS, BigInt);
    case "FLOAT":
      return from(DOUBLES, Math.fround);
    case "DOUBLE":
      return from(DOUBLES, Number);
    case "PRECISE":
      return from(DECIMALS, (text) => new Decimal(text).toDecimalPlaces(type.scale));
    case "BOOLEAN":
      return from([true, false], Boolean);
    case "STRING":
      return from(STRINGS, String);
    case "BINARY":
      return from(STRINGS, Buffer.from);
    case "TIMESTAMP":
      return random.pick(TIMES);
    default: {
      const items = times(random.below(4), () => sample(type.element, random));
      const field = items.map(([text]) => text).join("|");
      return [field, field === "" ? [] : field === "\\N" ? null : items.map(([, value]) => value)];
    }
  }
}

const SCALARS = [
  ...["INT", "BIGINT", "FLOAT", "DOUBLE", "BOOLEAN", "STRING", "BINARY", "TIMESTAMP"].map((kind) => ({ kind })),
  { kind: "PRECISE", scale: 0 },
  { kind: "PRECISE", scale: 2 },
];
const list = (kind, nullable, required = false) => ({ kind: "LIST", element: { kind, nullable }, nullable: !required });

export const COLUMNS = [
  ...SCALARS.flatMap((type) => [true, false].map((nullable) => ({ ...type, nullable }))),
  ...[list("INT", true), list("BIGINT", false, true), list("DOUBLE", false), list("STRING", true)],
].map((type, index) => ({ name: `${type.kind.toLowerCase()}${index}`, type }));

function declare({ kind, scale, element, nullable }) {
  const name = kind === "LIST" ? `LIST<${declare(element)}>` : kind === "PRECISE" ? `PRECISE(${scale})` : kind;
  return nullable ? name : `${name} NOT NULL`;
}

export const DECLARATION = COLUMNS.map(({ name, type }) => `${name} ${declare(type)}`).join(", ");

export function randomRow(random) {
  const fields = COLUMNS.map(({ type }) => sample(type, random));
  return { line: fields.map(([text]) => text).join(","), values: fields.map(([, value]) => value) };
}
