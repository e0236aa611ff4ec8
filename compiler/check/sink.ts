import { SpecError } from "../../runtime/api/specs/syntax.js";
import { checkLeaf, keyColumnOf, leavesOf, sinkSpec } from "../../runtime/connectors/sink-spec.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import { OUTPUT_FORMATS } from "../../runtime/formats/registry.js";
import type { Diagnostics } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import type { Column } from "../ir/plan.js";
import type { IntoSink } from "../parse/ast.js";
import { quoteString } from "../parse/words.js";

/** `columns` are undefined if the query has an error. */
export function checkSink(
  into: IntoSink | null,
  columns: readonly Column[] | undefined,
  diagnostics: Diagnostics,
): OutputRoute {
  if (into === null) return {};
  const format = OUTPUT_FORMATS.find((known) => known === into.format?.value.toLowerCase());
  if (into.format !== null && format === undefined) {
    const { value, span } = into.format;
    const hint = suggest(value, OUTPUT_FORMATS, "formats", quoteString);
    diagnostics.error("unknown-format", span, `there is no output format ${quoteString(value)}`, hint);
  }
  try {
    const sink = sinkSpec(into.spec.value);
    for (const leaf of leavesOf(sink)) {
      checkLeaf(leaf, leaf.format ?? format);
      if (columns !== undefined) keyColumnOf(leaf, columns);
    }
    return format === undefined ? { sink } : { sink, format };
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    diagnostics.error("bad-sink", into.spec.span, error.message);
    return {};
  }
}
