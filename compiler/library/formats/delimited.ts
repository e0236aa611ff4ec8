import { encodeUtf8 } from "../../../runtime/core/values/binary.js";
import { binary, type Code, call, code, data, type RuntimeName } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { DelimitedFormat, TextOptions } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { isHeldAsJson } from "../../types/type.js";
import type { FormatDeclaration, FormatDefinition, ReaderContext } from "./definition.js";
import { fieldName, separator, TEXT_PROPERTIES, textField, textOptions } from "./text-fields.js";
import { TEXT_FILE_PROPERTIES, textFile, textFileOptions } from "./text-files.js";

function readerOf({ type: { kind } }: Column, { nullSequence }: DelimitedFormat): RuntimeName {
  if (kind === "STRING") return "readString";
  if (kind === "BINARY") return "readBinary";
  if (kind === "TIMESTAMP") return "readTimestamp";
  // The fast readers take digits for a number without asking whether they mean NULL.
  const fast = !/^\d+$/.test(nullSequence);
  if (fast && kind === "INT") return "readInt";
  return fast && kind === "BIGINT" ? "readLong" : "readField";
}

function checkDelimiters(declaration: FormatDeclaration, options: TextOptions): DelimitedFormat["delimiters"] {
  const { columns, properties, diagnostics } = declaration;
  const delimiter = separator(declaration, "delimiter", ",");
  const list = columns.find(({ type }) => type.kind === "LIST" && !isHeldAsJson(type));
  const isFree = (candidate: string): boolean => list === undefined || !options.listDelimiter.includes(candidate);
  if (list !== undefined && !isFree(delimiter)) {
    const message = "the fields and this list's items have the same delimiter";
    diagnostics.error("bad-property", list.name.span, message, "set 'list.delim' to something else");
  }
  if (properties.has("delimiter")) return [delimiter];
  return [delimiter, ...[";", "\t", "|"].filter(isFree)];
}

function checkQuote({ properties, diagnostics }: FormatDeclaration): string | null {
  const given = properties.get("quote");
  const delimiter = properties.get("delimiter")?.value ?? ",";
  if (given === undefined) return delimiter.includes('"') ? "" : null;
  if (!/^[!-/:-@[-`{-~]?$/.test(given.value)) {
    diagnostics.error("bad-property", given.span, "'quote' is one mark of punctuation, or '' for none");
  } else if (given.value !== "" && delimiter.includes(given.value)) {
    diagnostics.error("bad-property", given.span, "the quote cannot be a part of the delimiter");
  }
  return given.value;
}

function checkHeader({ properties, diagnostics }: FormatDeclaration): boolean | null {
  const given = properties.get("header");
  const word = given?.value.toLowerCase();
  if (word === "true" || word === "false") return word === "true";
  if (given !== undefined && word !== "auto") {
    diagnostics.error("bad-property", given.span, "'header' is 'true', 'false' or 'auto'");
  }
  return null;
}

function framingOf(format: DelimitedFormat, { stream, columns, shared }: ReaderContext): Code {
  const { delimiters, quote, header, nullSequence, decimalSeparator } = format;
  const table = data({
    columns: columns.map(({ name, type }) => [name, type.kind]),
    delimiters,
    quote: quote ?? undefined,
    header: header ?? undefined,
    nullSequence,
    decimalComma: decimalSeparator === "," || undefined,
    ...textFile(format),
  });
  return shared.once(table.text, [stream, "framing"], () => call("delimitedFraming", table));
}

export const DELIMITED: FormatDefinition<DelimitedFormat> = {
  name: "delimited",
  properties: {
    delimiter: "What separates the fields; by default a comma, or the `;`, tab or pipe that fits a file better",
    quote: "The mark around a field that holds delimiters or line ends; `\"` by default, and `''` for none",
    header: "`true` if a file has a header whatever its names, `false` if it has none; `auto` by default",
    ...TEXT_PROPERTIES,
    ...TEXT_FILE_PROPERTIES,
  },

  check(declaration) {
    const options = textOptions(declaration);
    return {
      name: "delimited",
      delimiters: checkDelimiters(declaration, options),
      quote: checkQuote(declaration),
      header: checkHeader(declaration),
      ...options,
      ...textFileOptions(declaration),
    };
  },

  reader(format, context) {
    const { columns, lastRead, setup } = context;
    const delimiter = encodeUtf8(format.delimiters[0]);

    function endOf(index: number, row: Row): Code {
      const fields = setup.once(format, ["fields"], () => code`new FieldEnds(${delimiter}, ${lastRead + 1})`);
      const ends = row.once(format, () => row.define(["ends"], code`${fields}.of(events)`));
      return code`${ends}[${index}]`;
    }

    function readWith(reader: RuntimeName, index: number, row: Row): Code {
      const start = index === 0 ? code`events.start` : binary(endOf(index - 1, row), "+", delimiter.length);
      const field = (reader === "readTimestamp" ? fieldName : textField)(columns[index] as Column, format, context);
      return call(reader, code`events`, start, endOf(index, row), field);
    }

    return {
      framing: framingOf(format, context),
      read: (index, row) => readWith(readerOf(columns[index] as Column, format), index, row),
      readInPlace: (index, row) => readWith("readInPlace", index, row),
    };
  },
};
