import type { JsonPath } from "../../../../runtime/formats/json/json-value.js";
import { parsePath } from "../../../library/formats/json-value.js";
import { choice, concatenated, type Sql, STAND_IN, sql, token } from "../sql/fragment.js";
import { captured } from "../sql/patterns.js";
import type { Call, Translations } from "./call.js";
import { jsonText, pathText } from "./json.js";

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;

/** Flink's LOWER would make two characters of one, or choose a letter by its neighbours. */
export function lowered(text: Sql): Sql {
  return sql`LOWER(TRANSLATE(${text}, 'İΣ', 'iσ'))`;
}

function trimming(name: string): (call: Call) => Sql {
  return ({ args }) => sql`${token(name)}(${args[0]}, ${args[1] ?? " "})`;
}

/** Flink takes an empty text to stand between all characters. */
function unlessEmpty(call: Call, result: (text: Sql, mark: Sql) => Sql, otherwise: (text: Sql) => Sql): Sql {
  const { args, constants, once } = call;
  if (constants[1] !== undefined) return constants[1] === "" ? otherwise(args[0]) : result(args[0], args[1]);
  const [text, mark] = [once(args[0], "text"), once(args[1], "mark")];
  return choice([[sql`${mark} = ''`, otherwise(text)]], result(text, mark));
}

function split(call: Call): Sql {
  const whole = (text: Sql): Sql => sql`SPLIT(${text}, ${STAND_IN})`;
  return unlessEmpty(call, (text, mark) => sql`SPLIT(${text}, ${mark})`, whole);
}

function inSubnet({ args: [address], constants: [, cidr], once, refuse }: Call): Sql {
  const [, base, bits = "32"] = /^([\d.]+)(?:\/(\d+))?$/.exec(String(cidr)) ?? [];
  if (base === undefined)
    return refuse("Flink cannot read addresses, so the subnet must be a constant of IPv4, such as '10.0.0.0/8'");
  const size = 2 ** (32 - Number(bits));
  const first = Math.floor(base.split(".").reduce((sum, octet) => sum * 256 + Number(octet), 0) / size) * size;
  const text = once(address, "address");
  const dotted = captured(text, String.raw`^(?i:::ffff:)?((?:${OCTET}\.){3}${OCTET})$`);
  const octets = once(sql`TRY_CAST(SPLIT(${dotted}, '.') AS ARRAY<BIGINT>)`, "octets");
  const number = sql`${octets}[1] * 16777216 + ${octets}[2] * 65536 + ${octets}[3] * 256 + ${octets}[4]`;
  const isOther = sql`REGEXP(${text}, ${String.raw`(?i)^(?![0:]+ffff:)[\da-f]*:[\da-f]*:[\da-f:.]*(%.+)?$`})`;
  return choice([[isOther, sql`FALSE`]], sql`${number} BETWEEN ${first} AND ${first + size - 1}`);
}

export const TEXT_FUNCTIONS: Translations = {
  "||": ({ args }) => concatenated(args),
  length: ({ args: [text] }) => sql`CHAR_LENGTH(${text})`,
  bin2str: ({ args: [bytes] }) => sql`CAST(${bytes} AS STRING)`,
  str2bin: ({ args: [text] }) => sql`CAST(${text} AS BYTES)`,
  lower: ({ args: [text] }) => lowered(text),
  upper({ args: [text], warn }) {
    warn("Flink makes two capitals of a ligature such as ﬁ, and of some Greek letters with accents");
    return sql`REPLACE(UPPER(REPLACE(${text}, 'ß', ${STAND_IN})), ${STAND_IN}, 'ß')`;
  },
  trim: trimming("BTRIM"),
  ltrim: trimming("LTRIM"),
  rtrim: trimming("RTRIM"),
  md5: ({ args: [text] }) => sql`MD5(${text})`,
  // Before its IN, POSITION takes no operator and no subscript.
  strpos: ({ args: [text, wanted] }) => sql`LOCATE(${wanted}, ${text})`,
  starts_with: ({ args: [text, start] }) => sql`STARTSWITH(${text}, ${start})`,
  replace(call) {
    const replacement = call.once(call.args[2], "replacement");
    const unchanged = (text: Sql): Sql => choice([[sql`${replacement} IS NOT NULL`, text]]);
    return unlessEmpty(call, (text, old) => sql`REPLACE(${text}, ${old}, ${replacement})`, unchanged);
  },
  split,
  split_part(call) {
    const [parts, place, known] = [
      call.once(split(call), "parts"),
      call.once(call.args[2], "place"),
      call.constants[2],
    ];
    const fromEnd = sql`CARDINALITY(${parts}) + ${place} + 1`;
    const index =
      typeof known === "number" ? (known > 0 ? place : fromEnd) : choice([[sql`${place} > 0`, place]], fromEnd);
    const tests = typeof known === "number" ? sql`${parts} IS NOT NULL` : sql`${parts} IS NOT NULL AND ${place} <> 0`;
    return choice([[tests, sql`COALESCE(${parts}[${index}], '')`]]);
  },
  substring({ args, constants, once }) {
    const [text] = args;
    if (constants.slice(1).every((number) => Number(number) >= 1)) return sql`SUBSTRING(${args})`;
    // The places before the first count towards the length, and not from the end.
    const start = once(args[1], "start");
    if (args.length === 2) return sql`SUBSTRING(${text}, GREATEST(${start}, 1))`;
    const length = once(args[2], "length");
    const rest = sql`CAST(GREATEST(${length} + LEAST(CAST(${start} AS BIGINT) - 1, 0), 0) AS INT)`;
    return choice([[sql`${length} >= 0`, sql`SUBSTRING(${text}, GREATEST(${start}, 1), ${rest})`]]);
  },
  in_subnet: inSubnet,
  json_value: (call) => jsonText(call.args[0], pathText(parsePath(call.constants[1] as string) as JsonPath), call),
};
