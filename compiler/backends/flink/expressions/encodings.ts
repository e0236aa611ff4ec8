// Hashes, hexadecimal, base64 and URLs. Flink has them for text, and not for bytes.

import { isInteger } from "../../../types/type.js";
import { choice, type Sql, sql, token } from "../sql/fragment.js";
import { captured, quotePattern } from "../sql/patterns.js";
import { type Call, refuseUse, type Translations } from "./call.js";

const SCHEME = String.raw`(?i:[a-z][a-z\d+.-]*)`;
const BEFORE_PATH = String.raw`\A(?>(?:${SCHEME}:(?://[^/?#]*)?)?)`;
const BEFORE_HOST = String.raw`\A${SCHEME}://(?>(?:[^/?#]*@)?)`;
const HOST = String.raw`(?>\[[^\]/?#]*\]|[^:/?#]+)`;

/** PARSE_URL gives NULL for a URL with no scheme, as an access log has. */
const URL_PARTS: Readonly<Record<string, string>> = {
  PROTOCOL: String.raw`\A(${SCHEME}):`,
  AUTHORITY: String.raw`\A${SCHEME}://([^/?#]+)`,
  USERINFO: String.raw`\A${SCHEME}://([^/?#]*)@`,
  HOST: `${BEFORE_HOST}(${HOST})`,
  PORT: String.raw`${BEFORE_HOST}${HOST}:(\d+)(?![^/?#])`,
  FILE: `${BEFORE_PATH}([^#]*)`,
  PATH: `${BEFORE_PATH}([^?#]*)`,
  QUERY: String.raw`\A[^?#]*\?([^#]*)`,
  REF: "(?s)#(.*)",
};

function partOf(url: Sql, part: string): Sql {
  return captured(url, URL_PARTS[part] as string);
}

/** The group is the key's first value. With `mayBeBare`, a key with no `=` has an empty one. */
function parameterOf(call: Call, place: number, mayBeBare: boolean): Sql {
  const key = call.constants[place];
  if (typeof key !== "string" || /[&#]/.test(key))
    return call.refuse("in a job, the key must be a constant with no & or #");
  const value = mayBeBare ? "(?:=|(?![^&]))([^&]*)" : "=([^&]*)";
  return captured(partOf(call.args[0], "QUERY"), String.raw`(?:\A|&)${quotePattern(key)}${value}`);
}

/** URL_DECODE takes a `+` for a space, and gives NULL for a `%` that begins no escape. */
function decoded(text: Sql, keepsPlus: boolean = true): Sql {
  const wellFormed = sql`REGEXP_REPLACE(${text}, ${String.raw`%(?!\p{XDigit}{2})`}, '%25')`;
  return sql`URL_DECODE(${keepsPlus ? sql`REPLACE(${wellFormed}, '+', '%2B')` : wellFormed})`;
}

function extracting(part: string): (call: Call) => Sql {
  return ({ args, once }) => {
    const url = once(args[0], "url");
    return choice([[sql`${url} IS NOT NULL`, decoded(sql`COALESCE(${partOf(url, part)}, '')`)]]);
  };
}

function ofText(translate: (text: Sql, call: Call) => Sql): (call: Call) => Sql {
  return (call) =>
    call.exprs[0].type.kind === "STRING" ? translate(call.args[0], call) : refuseUse(call, "with BINARY");
}

const hashed = ofText((text, { name }) => sql`${token(name.toUpperCase())}(${text})`);

function hexadecimal(call: Call): Sql {
  const { args, exprs, name } = call;
  if (!isInteger(exprs[0].type)) return ofText((text) => sql`HEX(${text})`)(call);
  const long = sql`CAST(${args[0]} AS BIGINT)`;
  return name === "to_hex" && exprs[0].type.kind === "INT"
    ? sql`HEX(MOD(${long} + 4294967296, 4294967296))`
    : sql`HEX(${long})`;
}

export const ENCODING_FUNCTIONS: Translations = {
  md5: hashed,
  sha1: hashed,
  sha256: hashed,
  sha512: hashed,
  octet_length: ofText((text) => sql`CHAR_LENGTH(HEX(${text})) / 2`),
  hex: hexadecimal,
  to_hex: (call) => sql`LOWER(${hexadecimal(call)})`,
  to_base64: ofText((text) => sql`TO_BASE64(${text})`),
  encode: ofText((text, { constants: [, encoding] }) => {
    if (encoding === undefined) return sql`CAST(${text} AS BYTES)`;
    return /hex/i.test(String(encoding)) ? sql`LOWER(HEX(${text}))` : sql`TO_BASE64(${text})`;
  }),
  convert_to: ({ args: [text] }) => sql`CAST(${text} AS BYTES)`,
  convert_from: ({ args: [bytes] }) => sql`CAST(${bytes} AS STRING)`,
  url_encode: ({ args: [text] }) =>
    sql`REPLACE(REPLACE(REPLACE(URL_ENCODE(${text}), '+', '%20'), '*', '%2A'), '%7E', '~')`,
  url_decode({ args: [text], warn }) {
    warn("where the bytes are not UTF-8, the job gives U+FFFD for them");
    return decoded(text);
  },
  parse_url: (call) =>
    call.args.length > 2 ? parameterOf(call, 2, false) : partOf(call.args[0], String(call.constants[1]).toUpperCase()),
  url_extract_protocol: extracting("PROTOCOL"),
  url_extract_host: extracting("HOST"),
  url_extract_port: ({ args: [url] }) => sql`TRY_CAST(${partOf(url, "PORT")} AS INT)`,
  url_extract_path: extracting("PATH"),
  url_extract_query: extracting("QUERY"),
  url_extract_fragment: extracting("REF"),
  url_extract_parameter: (call) => decoded(parameterOf(call, 1, true), false),
};
