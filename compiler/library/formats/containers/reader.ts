import { Block } from "../../../codegen/block.js";
import type { Code } from "../../../codegen/code.js";
import { call, code, conditional, data, identifier } from "../../../codegen/code.js";
import type { Row } from "../../../codegen/row.js";
import type { ContainerFormat, ContainerPart, MessageFormat, TextOptions } from "../../../ir/format.js";
import type { Column } from "../../../ir/plan.js";
import type { Reader, ReaderContext } from "../definition.js";
import { fieldName } from "../text-fields.js";
import { startPattern } from "../text-files.js";

export interface MessageReader {
  readonly reader: Reader;
  /** A column's index among the inner format's. */
  readonly indexOf: (index: number) => number;
}

/** No text that the runtime writes means NULL, and its times are always in RFC 3339. */
const OWN_TEXT: TextOptions = { nullSequence: "\n", listDelimiter: "|" };

/** Whether the inner format's reader needs its own framing to have laid the messages out. */
function needsOwnFraming(inner: MessageFormat | undefined): boolean {
  return inner?.name === "delimited" || inner?.name === "w3c";
}

export function containerReader(format: ContainerFormat, context: ReaderContext, inner?: MessageReader): Reader {
  const { stream, columns, setup, shared } = context;
  const { keepsMisfits, parts } = format;
  const isLaidOut = needsOwnFraming(format.inner);
  const framing = call(
    "containerFraming",
    data({
      encoding: format.encoding ?? undefined,
      start: startPattern(format),
      stripsColours: format.ansi === "strip" || undefined,
      skipsBlanks: inner && true,
      inner: isLaidOut ? inner?.reader.framing : undefined,
    }),
  );
  const line = (): Code => setup.once(format, ["container"], () => code`new ContainerLine()`);
  const events = (): Code => (isLaidOut ? code`${line()}.restored(events)` : code`events`);
  /** Where misfits are kept: whether the message is one. */
  let isMisfit: Code | undefined;
  if (keepsMisfits) setup.block.add(code`flow = keepingMisfits(flow, ${stream});`);

  function readOwn(own: NonNullable<ContainerPart["own"]>, column: Column): Code {
    if (own === "stream") return code`${line()}.stream(${events()})`;
    const field = fieldName(column, OWN_TEXT, context);
    if (own === "time" && column.type.kind === "TIMESTAMP") return code`${line()}.time(${events()}, ${field})`;
    if (own === "log") return code`${field}.parse(${events()}.body())`;
    if (own === "time" || own === "attrs")
      return code`${field}.parse(${line()}.${identifier(own === "time" ? "timeText" : own)}(${events()}))`;
    return code`${field}.parse(${line()}.name(events, ${own}))`;
  }

  function read(index: number, readInner: Reader["read"] | undefined, row: Row): Code {
    const [{ own, inner: name }, column] = [parts[index] as ContainerPart, columns[index] as Column];
    if (name === undefined || inner === undefined) return readOwn(own as NonNullable<typeof own>, column);
    const given = (readInner as Reader["read"])(inner.indexOf(index), row);
    const value = isMisfit === undefined ? given : conditional(isMisfit, null, given);
    return own === undefined ? value : code`((${value}) ?? ${readOwn(own, column)})`;
  }

  return {
    framing: shared.once(framing.text, ["container log"], () => framing),
    open(row) {
      const misfit = inner?.reader.misfit?.(row);
      if (misfit === undefined || !keepsMisfits) {
        if (misfit !== undefined) row.exitIf(misfit);
        inner?.reader.open?.(row);
        return;
      }
      isMisfit = row.define(["is other"], misfit);
      const block = new Block();
      inner?.reader.open?.(row.within(block));
      if (context.isStarred) row.block.nest(code`if (!${isMisfit}) {`, code`}`, block);
    },
    read: (index, row) => read(index, inner?.reader.read, row),
    readInPlace(index, row) {
      const { own, inner: name } = parts[index] as ContainerPart;
      if (own !== "log" || name !== undefined || isLaidOut)
        return read(index, inner?.reader.readInPlace ?? inner?.reader.read, row);
      const field = fieldName(columns[index] as Column, OWN_TEXT, context);
      return code`(${field}.inPlace(events, events.start, events.end) ?? ${field}.parse(events.body()))`;
    },
  };
}
