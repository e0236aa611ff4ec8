import { MAX_COMPUTED_LENGTH } from "../../../../runtime/core/functions/growth.js";
import type { JsonPath } from "../../../../runtime/formats/json/json-value.js";
import { parsePath } from "../../../library/formats/json-value.js";
import { countGroups } from "../../../library/patterns/index.js";
import { choice, concatenated, literal, type Sql, STAND_IN, sql, token } from "../sql/fragment.js";
import { captured, warnOfRecursion } from "../sql/patterns.js";
import type { Call, Translations } from "./call.js";
import { jsonText, pathText } from "./json.js";

const LONGEST_TEXT = 2 ** 29;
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

/** A count of characters as the INT that Flink needs. No text is as long as the bound. */
function asCount(count: Sql): Sql {
  return sql`CAST(LEAST(GREATEST(${count}, -${LONGEST_TEXT}), ${LONGEST_TEXT}) AS INT)`;
}

function firstCharacters(text: Sql, count: Sql): Sql {
  return sql`SUBSTRING(${text}, 1, GREATEST(${count}, 0))`;
}

/** A flow's limit, which also keeps a job from running out of memory. */
function repeated(text: Sql, count: Sql): Sql {
  const fits = sql`CHAR_LENGTH(${text}) * CAST(${count} AS BIGINT) <= ${MAX_COMPUTED_LENGTH}`;
  return choice([[fits, sql`REPEAT(${text}, GREATEST(${count}, 0))`]]);
}

/** Flink's own count UTF-16 units. */
function padded({ name, args, once }: Call): Sql {
  const [text, length] = [once(args[0], "text"), once(asCount(args[1]), "length")];
  const fill = once(args[2] ?? literal(" "), "fill");
  const missing = once(sql`${length} - CHAR_LENGTH(${text})`, "missing");
  const padding = firstCharacters(repeated(fill, sql`${missing} / GREATEST(CHAR_LENGTH(${fill}), 1) + 1`), missing);
  const kept = firstCharacters(text, length);
  return concatenated(name === "lpad" ? [padding, kept] : [kept, padding]);
}

/** For `substring(s FROM pattern)`. */
function firstGroup(call: Call): Sql {
  const source = call.constants[1];
  if (typeof source !== "string") return call.refuse("in a job, the pattern must be a constant");
  warnOfRecursion(source, call);
  return captured(call.args[0], source, Math.min(countGroups(source, "", () => undefined) ?? 0, 1));
}

export const TEXT_FUNCTIONS: Translations = {
  "||": ({ args }) => concatenated(args),
  length: ({ args: [text], exprs: [{ type }] }) =>
    type.kind === "LIST" ? sql`CARDINALITY(${text})` : sql`CHAR_LENGTH(${text})`,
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
  substring(call) {
    const { args, constants, exprs, once } = call;
    if (exprs[1].type.kind === "STRING") return firstGroup(call);
    const [text] = args;
    if (constants.slice(1).every((number) => Number(number) >= 1)) return sql`SUBSTRING(${args})`;
    // The places before the first count towards the length, and not from the end.
    const start = once(args[1], "start");
    if (args.length === 2) return sql`SUBSTRING(${text}, GREATEST(${start}, 1))`;
    const length = once(args[2], "length");
    const rest = sql`CAST(GREATEST(${length} + LEAST(CAST(${start} AS BIGINT) - 1, 0), 0) AS INT)`;
    return choice([[sql`${length} >= 0`, sql`SUBSTRING(${text}, GREATEST(${start}, 1), ${rest})`]]);
  },
  ends_with: ({ args: [text, end] }) => sql`ENDSWITH(${text}, ${end})`,
  left({ args, once }) {
    const [text, count] = [once(args[0], "text"), once(asCount(args[1]), "count")];
    return firstCharacters(text, choice([[sql`${count} < 0`, sql`CHAR_LENGTH(${text}) + ${count}`]], count));
  },
  right({ args, once }) {
    const [text, count] = [once(args[0], "text"), once(asCount(args[1]), "count")];
    const skipped = choice([[sql`${count} < 0`, sql`0 - ${count}`]], sql`GREATEST(CHAR_LENGTH(${text}) - ${count}, 0)`);
    return sql`SUBSTRING(${text}, ${skipped} + 1)`;
  },
  lpad: padded,
  rpad: padded,
  repeat: ({ args, once }) => repeated(once(args[0], "text"), once(asCount(args[1]), "count")),
  reverse: ({ args: [text] }) => sql`REVERSE(${text})`,
  translate({ args, once }) {
    const [from, to] = [once(args[1], "from"), once(args[2], "to")];
    return choice([[sql`${from} IS NOT NULL AND ${to} IS NOT NULL`, sql`TRANSLATE(${args[0]}, ${from}, ${to})`]]);
  },
  overlay({ args, once }) {
    const [text, inserted, start] = [once(args[0], "text"), once(args[1], "inserted"), once(asCount(args[2]), "start")];
    const length = args[3] === undefined ? sql`CHAR_LENGTH(${inserted})` : asCount(args[3]);
    const parts = [
      firstCharacters(text, sql`${start} - 1`),
      inserted,
      sql`SUBSTRING(${text}, GREATEST(${start} + ${length}, 1))`,
    ];
    return choice([[sql`${start} >= 1`, concatenated(parts)]]);
  },
  concat_ws: ({ args }) => sql`CONCAT_WS(${args})`,
  in_subnet: inSubnet,
  json_value: (call) => jsonText(call.args[0], pathText(parsePath(call.constants[1] as string) as JsonPath), call),
};
