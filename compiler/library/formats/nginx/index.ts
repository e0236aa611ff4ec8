import { isNumeric } from "../../../../runtime/core/values/type.js";
import type { RequestPart } from "../../../../runtime/formats/logs/request-line.js";
import type { Code } from "../../../codegen/code.js";
import { call, code, not } from "../../../codegen/code.js";
import { suggest } from "../../../diagnostics/suggest.js";
import type { NginxFormat, NginxPart } from "../../../ir/format.js";
import type { Column } from "../../../ir/plan.js";
import type { ColumnDeclaration } from "../../../parse/ast.js";
import { quoteName } from "../../../parse/words.js";
import { TIME_PROPERTIES } from "../../calendar/properties.js";
import { checkPattern } from "../../patterns/index.js";
import { COMBINED_FIELDS } from "../combined.js";
import type { FormatDeclaration, FormatDefinition } from "../definition.js";
import { textField, textOptions } from "../text-fields.js";
import { TEXT_FILE_PROPERTIES, textFileOptions, textFraming } from "../text-files.js";
import type { LogLayout } from "./directive.js";
import { COMBINED_LAYOUT, parseLogFormat } from "./directive.js";
import { isUpstreamList, patternsOf } from "./patterns.js";

/** Each variable is a group of a pattern, and a pattern's size is limited. */
export const MAX_VARIABLES = 200;
/** From the most precise. */
const TIMES = ["msec", "time_iso8601", "time_local"];
/** The variables that give each of the `combined` format's fields, besides those that its names are. */
const COMBINED_VARIABLES: Readonly<Record<string, readonly string[]>> = {
  time: TIMES,
  client: ["remote_addr"],
  vhost: ["host", "server_name", "http_host"],
};
const REQUEST_PARTS: readonly string[] = ["method", "url", "path", "query", "protocol"];

/** A column is a variable, or goes by a name of the `combined` format. */
export function partNamed(name: string, variables: readonly string[]): NginxPart | undefined {
  const groupOf = (variable: string): number => variables.indexOf(variable) + 1;
  if (groupOf(name) > 0) return { group: groupOf(name), ...(isUpstreamList(name) && { isList: true }) };
  const names = COMBINED_FIELDS.find(({ names }) => names.includes(name))?.names ?? [];
  const [field = ""] = names;
  // These are variables of nginx's with meanings of their own, for which no other can stand.
  if (name === "host" || name === "bytes_sent" || name === "body_bytes_sent" || name === "server_name")
    return undefined;
  const whole = (COMBINED_VARIABLES[field] ?? names).find((variable) => groupOf(variable) > 0);
  if (whole !== undefined) return { group: groupOf(whole) };
  if (REQUEST_PARTS.includes(field) && groupOf("request") > 0)
    return { group: groupOf("request"), ofRequest: field as RequestPart };
  const isOfUrl = (field === "path" || field === "query") && groupOf("request_uri") > 0;
  return isOfUrl ? { group: groupOf("request_uri"), ofUrl: field } : undefined;
}

function checkLayout({ properties, span, diagnostics }: FormatDeclaration): LogLayout | undefined {
  const given = properties.get("log_format") ?? { value: COMBINED_LAYOUT, span };
  const layout = parseLogFormat(given.value);
  const refuse = (message: string, hint?: string): undefined =>
    diagnostics.error("bad-property", given.span, message, hint);
  if (typeof layout === "string") return refuse(layout, "copy it from nginx.conf, and write each ' twice");
  if (layout.variables.length > MAX_VARIABLES) return refuse(`a log_format has at most ${MAX_VARIABLES} variables`);
  if (layout.texts.some((text) => text.includes("\n")) && !properties.has("multiline.start")) {
    return refuse(
      "this log_format has a line end in it",
      "keep the quotes around each piece, as in nginx.conf, and write each ' twice",
    );
  }
  return layout;
}

function checkColumn(
  { name }: ColumnDeclaration,
  { variables }: LogLayout,
  { diagnostics }: FormatDeclaration,
): NginxPart | undefined {
  const part = partNamed(name.value.toLowerCase().replace(/^\$/, ""), variables);
  if (part !== undefined) return part;
  const hint = suggest(name.value, new Set(variables), "variables");
  return diagnostics.error(
    "unknown-column",
    name.span,
    `the log_format has no variable for ${quoteName(name.value)}`,
    hint,
  );
}

export const NGINX: FormatDefinition<NginxFormat> = {
  name: "nginx",
  properties: {
    log_format: "The `log_format` of nginx.conf: the whole directive, its quoted pieces, or the text alone",
    ...TIME_PROPERTIES,
    ...TEXT_FILE_PROPERTIES,
  },

  check(declaration) {
    const { columns, properties, span, diagnostics } = declaration;
    const layout = checkLayout(declaration);
    const options = {
      ...textOptions(declaration),
      nullSequence: "-",
      listDelimiter: ",",
      ansi: "strip" as const,
      ...textFileOptions(declaration),
    };
    if (layout === undefined) return undefined;
    const parts = columns.map((column) => checkColumn(column, layout, declaration));
    const patterns = patternsOf(layout);
    const place = properties.get("log_format")?.span ?? span;
    const isUsable = patterns.every((value) => checkPattern({ value, span: place }, diagnostics) !== undefined);
    if (!isUsable || !parts.every((part) => part !== undefined)) return undefined;

    const format = {
      name: "nginx",
      ...options,
      oneLineRows: true,
      patterns,
      escaping: layout.escaping,
      parts,
    } as const;
    const isTime = ({ group }: NginxPart): boolean => TIMES.includes(layout.variables[group - 1] as string);
    const declared = parts.findIndex((part, index) => isTime(part) && columns[index]?.type.kind === "TIMESTAMP");
    if (declared >= 0) return { ...format, timeIndex: declared };
    const time = partNamed("time", layout.variables);
    return time === undefined || !isTime(time)
      ? format
      : { ...format, parts: [...parts, time], timeIndex: parts.length };
  },

  reader(format, context) {
    const { stream, columns, setup } = context;
    const args = [code`[${format.patterns}]`, format.escaping, code`flow.orSkip(${`line of ${stream}`})`];
    const line = (): Code => setup.once(format, ["line"], () => code`new NginxLine(${args})`);
    return {
      framing: textFraming(format, context),
      misfit: () => not(code`${line()}.read(events)`),
      read(index) {
        const [column, { group, ofRequest, ofUrl, isList }] = [
          columns[index] as Column,
          format.parts[index] as NginxPart,
        ];
        const field = textField(column, format, context);
        if (column.type.kind === "LIST") return code`${field}.parse(${line()}.list(${group}))`;
        if (isList && isNumeric(column.type)) return code`${line()}.single(${group}, ${field})`;
        const value = code`${line()}.value(${group})`;
        if (ofRequest !== undefined) return code`${field}.parse(${call("partOfRequest", value, ofRequest)})`;
        if (ofUrl === undefined) return code`${field}.parse(${value})`;
        return code`${field}.parse(${ofUrl === "path" ? call("pathOf", value, code`undefined`) : call("queryOf", value)})`;
      },
    };
  },
};
