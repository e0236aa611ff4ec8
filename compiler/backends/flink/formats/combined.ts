import { BEFORE_USER } from "../../../../runtime/formats/logs/access-log.js";
import { LIST_SEPARATOR } from "../../../../runtime/formats/logs/quoting.js";
import { URL_ORIGIN } from "../../../../runtime/formats/logs/request-line.js";
import type { LogFormat } from "../../../ir/format.js";
import type { Column } from "../../../ir/plan.js";
import type { Site } from "../expressions/call.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { captured, found } from "../sql/patterns.js";
import { fieldValue } from "./fields.js";
import type { Events, Reader } from "./reader.js";

const TIME_PATTERN = "dd/MMM/yyyy:HH:mm:ss Z";
const TIME = String.raw` \[([^\[]*?)\] "`;
/** The groups are the request, the status, the size, and all that follows. */
const REST = String.raw`\] "((?:[^\\"]++|\\.|")*?)" (\d{3}|-) (\d+|-)((?: .*)?)$`;
const SENDER = String.raw`${BEFORE_USER}(.+?) \[[^\[]*?\] "`;
const REQUEST = String.raw`(?s)^([A-Z][A-Z_-]*) +(\S.*(?= HTTP/[\d.]+$)|\S+$)(?: (HTTP/[\d.]+))?$`;
const FIELD = String.raw`(?:[^ "]++|"(?:[^\\"]++|\\.|"(?! |$))*+"|${LIST_SEPARATOR})++`;
/** Each as URL_DECODE takes it, which is Flink's one way to make text of bytes. */
const ESCAPES = [
  ["%", "%25"],
  ["+", "%2B"],
  ["\\\\", "%5C"],
  ['\\"', "%22"],
  ["\\n", "%0A"],
  ["\\r", "%0D"],
  ["\\t", "%09"],
  ["\\x", "%"],
] as const;

function unescaped(value: Sql, { once }: Site): Sql {
  const text = once(value, "escaped");
  const encoded = ESCAPES.reduce((before, [mark, code]) => sql`REPLACE(${before}, ${mark}, ${code})`, text);
  const decoded = sql`URL_DECODE(${encoded})`;
  return choice([[sql`POSITION(${"\\"} IN ${text}) > 0 AND POSITION(${"\ufffd"} IN ${decoded}) = 0`, decoded]], text);
}

function pathOf(url: Sql): Sql {
  return captured(sql`REGEXP_REPLACE(${url}, ${`${URL_ORIGIN}/?`}, '/')`, "^([^?]*)");
}

export function combinedReader(format: LogFormat, { columns, line }: Events): Reader {
  function partOf(part: string | number, site: Site): Sql {
    const request = (): Sql => site.once(unescaped(captured(line, REST, 1), site), "request");
    const url = (): Sql => captured(request(), REQUEST, 2);
    const trailing = captured(line, REST, 4);
    if (typeof part === "number") {
      const field = sql`${site.once(sql`REGEXP_EXTRACT_ALL(${trailing}, ${FIELD}, 0)`, "trailing")}[${part + 1}]`;
      return sql`COALESCE(${unescaped(captured(field, '^"(.*)"$'), site)}, ${field})`;
    }
    const parts: Readonly<Record<string, () => Sql>> = {
      vhost: () => captured(line, SENDER, 1),
      client: () => captured(line, SENDER, 2),
      ident: () => captured(line, SENDER, 3),
      user: () => unescaped(sql`REGEXP_REPLACE(${captured(line, SENDER, 4)}, '^""$', '')`, site),
      time: () => captured(line, TIME),
      request,
      method: () => captured(request(), REQUEST, 1),
      url,
      path: () => choice([[sql`NOT ${found(request(), "^CONNECT +[^ /]")}`, pathOf(url())]]),
      query: () => captured(url(), String.raw`(?s)\?(.*)`),
      protocol: () => captured(request(), REQUEST, 3),
      status: () => captured(line, REST, 2),
      bytes: () => captured(line, REST, 3),
      extra: () => captured(trailing, `^(?: +${FIELD}){2} +([^ ].*)`),
    };
    return (parts[part] as () => Sql)();
  }
  const options = { ...format, times: { format: TIME_PATTERN, ...format.times } };
  return {
    conditions: () => [found(line, SENDER), found(captured(line, REST, 4), `^(?: +${FIELD})*+ *$`)],
    read: (index, site) =>
      fieldValue(partOf(format.parts[index] as string | number, site), (columns[index] as Column).type, options, site),
  };
}
