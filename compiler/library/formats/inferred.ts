// What a reader adds for a stream that was inferred from a sample: reports of the data that the sample did not show.

import { formatType } from "../../../runtime/core/values/type.js";
import { code } from "../../codegen/code.js";
import type { Format, InferredFrom } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import type { FormatDefinition, Reader, ReaderContext } from "./definition.js";

function adviceFor({ path }: InferredFrom, columns: readonly Column[]): string {
  const word = /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
  const isNested = columns.some(({ type }) => /STRUCT|MAP|JSON/.test(formatType(type)));
  return `The stream was inferred from a sample; rtsqlc infer ${isNested ? "--nested " : ""}${word} prints its CREATE STREAM, which can be corrected.`;
}

function watching(reader: Reader, format: Format, advice: string, { stream, columns, shared }: ReaderContext): Reader {
  const names = columns.map(({ name }) => name);
  // With 'header' = 'true', the names of the header do not matter.
  if (format.name !== "delimited" || format.header !== null || reader.framing === undefined) return reader;
  const framing = code`withNewFieldWarning(${reader.framing}, [${names}], ${advice})`;
  return { ...reader, framing: shared.once(framing.text, [stream, "watched framing"], () => framing) };
}

export function inferredFormat(definition: FormatDefinition<Format>, { inferred }: Format): FormatDefinition<Format> {
  if (inferred === undefined) return definition;
  return {
    ...definition,
    reader(format, context) {
      const advice = adviceFor(inferred, context.columns);
      context.setup.block.add(code`flow = withAdvice(flow, ${context.stream}, ${advice});`);
      const reader = definition.reader(format, { ...context, isStarred: inferred.starred });
      return inferred.starred ? watching(reader, format, advice, context) : reader;
    },
  };
}
