import type { Type } from "../../../../runtime/core/values/type.js";
import { suggest } from "../../../diagnostics/suggest.js";
import type { ContainerFormat, ContainerPart, MessageFormat } from "../../../ir/format.js";
import type { Text } from "../../../parse/ast.js";
import { quoteName, quoteString } from "../../../parse/words.js";
import { withNullability } from "../../../types/type.js";
import type { FormatDeclaration, FormatDefinition } from "../definition.js";
import { textOptions } from "../text-fields.js";
import { TEXT_FILE_PROPERTIES, textFileOptions } from "../text-files.js";
import { partsWithInner, plainPart } from "./columns.js";
import { containerReader } from "./reader.js";

const MESSAGE_FORMAT = "message.format";
const MESSAGE_OTHERS = "message.others";

export type MessageFormats = Readonly<Record<MessageFormat["name"], FormatDefinition<MessageFormat>>>;

function definitionNamed(
  formats: MessageFormats,
  given: Text | undefined,
): FormatDefinition<MessageFormat> | undefined {
  return Object.values(formats).find(({ name }) => name === given?.value.toLowerCase());
}

/** The columns that the inner format reads, under the names that it knows them by. */
function innerColumns<T extends { readonly type: Type }>(
  columns: readonly T[],
  parts: readonly ContainerPart[],
  renamed: (column: T, name: string) => T,
): T[] {
  return columns.flatMap((column, index) => {
    const { own, inner } = parts[index] as ContainerPart;
    if (inner === undefined) return [];
    return renamed(own === undefined ? column : { ...column, type: withNullability(column.type, true) }, inner);
  });
}

function checkOthers(
  { columns, properties, diagnostics }: FormatDeclaration,
  parts: readonly ContainerPart[],
): boolean {
  const given = properties.get(MESSAGE_OTHERS);
  const word = given?.value.toLowerCase();
  if (given !== undefined && word !== "keep" && word !== "reject")
    diagnostics.error("bad-property", given.span, `'${MESSAGE_OTHERS}' is 'keep' or 'reject'`);
  const required = columns.find(({ type }, index) => !type.nullable && parts[index]?.own === undefined);
  if (word === "keep" && required !== undefined) {
    const message = `${quoteName(required.name.value)} would be NULL for the messages that '${MESSAGE_OTHERS}' keeps`;
    diagnostics.error("bad-column", required.name.span, message, "drop its NOT NULL");
  }
  return word === "keep";
}

function checkInner(
  declaration: FormatDeclaration,
  formats: MessageFormats,
  given: Text,
): Pick<ContainerFormat, "inner" | "parts" | "keepsMisfits"> | undefined {
  const { columns, properties, diagnostics } = declaration;
  const definition = definitionNamed(formats, given);
  if (definition === undefined) {
    const hint = suggest(given.value, Object.keys(formats), "formats", quoteString);
    return diagnostics.error(
      "unknown-format",
      given.span,
      `a message cannot be in the format ${quoteString(given.value)}`,
      hint,
    );
  }
  const records = properties.get("records");
  if (records !== undefined && definition.name === "json")
    diagnostics.error(
      "bad-property",
      records.span,
      "a container's message is one event, so it takes no 'records'",
      "declare the array as a LIST, and UNNEST it",
    );
  const parts = partsWithInner(declaration, definition.name);
  const keepsMisfits = checkOthers(declaration, parts) || undefined;
  const inner = definition.check({
    columns: innerColumns(columns, parts, (column, value) => ({ ...column, name: { ...column.name, value } })),
    properties,
    span: given.span,
    diagnostics,
  });
  return inner && { inner, parts, keepsMisfits };
}

/** Each of the two reads the lines of both, as Kubernetes does. */
export function containerFormat(
  name: ContainerFormat["name"],
  formats: MessageFormats,
): FormatDefinition<ContainerFormat> {
  return {
    name,
    properties: {
      [MESSAGE_FORMAT]: "The format of the messages, whose columns and properties the stream then has too",
      ...TEXT_FILE_PROPERTIES,
    },

    furtherProperties(given) {
      if (!given.has(MESSAGE_FORMAT)) return {};
      // After a wrong name, any property may have been meant for that format.
      const inner =
        definitionNamed(formats, given.get(MESSAGE_FORMAT))?.properties ??
        Object.fromEntries([...given.keys()].map((key) => [key, ""]));
      return {
        ...inner,
        [MESSAGE_OTHERS]: "`keep` makes a row of a message that is not in that format; `reject` by default",
      };
    },

    check(declaration) {
      const { columns, properties, diagnostics } = declaration;
      const given = properties.get(MESSAGE_FORMAT);
      const found: ReturnType<typeof checkInner> =
        given === undefined
          ? { parts: columns.map((column) => plainPart(column, name, diagnostics)) }
          : checkInner(declaration, formats, given);
      if (found === undefined) return undefined;
      const { parts, inner } = found;
      const { nullSequence, listDelimiter, times, encoding, multilineStart, ansi } = inner ?? {
        ...textOptions(declaration),
        ...textFileOptions(declaration),
      };
      const declared = columns.findIndex(
        ({ type }, index) => type.kind === "TIMESTAMP" && parts[index]?.own === "time",
      );
      return {
        name,
        ...{ nullSequence, listDelimiter, times, encoding, multilineStart },
        ansi: ansi ?? (inner?.name === "json" ? "strip" : undefined),
        ...found,
        ...(declared >= 0 ? { timeIndex: declared } : { parts: [...parts, { own: "time" }], timeIndex: parts.length }),
      };
    },

    reader(format, context) {
      const { inner, parts } = format;
      if (inner === undefined) return containerReader(format, context);
      const columns = innerColumns(context.columns, parts, (column, innerName) => ({ ...column, name: innerName }));
      const indexOf = (index: number): number => columns.findIndex(({ id }) => id === context.columns[index]?.id);
      // The container's framing has already decoded the text.
      const options = { ...inner, encoding: null };
      const reader = formats[inner.name].reader(options, {
        ...context,
        columns,
        lastRead: Math.max(0, ...context.columns.slice(0, context.lastRead + 1).map((_, index) => indexOf(index))),
        optional: columns[indexOf(parts.findIndex((part) => part.own !== undefined && part.inner !== undefined))],
      });
      return containerReader(format, context, { reader, indexOf });
    },
  };
}
