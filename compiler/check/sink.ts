import { SpecError } from "../../runtime/api/specs/syntax.js";
import type { LeafSinkSpec } from "../../runtime/connectors/registry.js";
import { checkFit, takesFormat } from "../../runtime/connectors/sink-fit.js";
import type { SinkSpec } from "../../runtime/connectors/sink-spec.js";
import { checkLeaf, describeSink, leavesOf, sinkSpec } from "../../runtime/connectors/sink-spec.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import { OUTPUT_FORMATS } from "../../runtime/formats/registry.js";
import type { Diagnostics } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import type { IntoSink } from "../parse/ast.js";
import { quoteString } from "../parse/words.js";
import type { Relation } from "./relation.js";

/** `query` is undefined if it has an error. */
export function checkSink(into: IntoSink | null, query: Relation | undefined, diagnostics: Diagnostics): OutputRoute {
  if (into === null) return {};
  const format = OUTPUT_FORMATS.find((known) => known === into.format?.value.toLowerCase());
  if (into.format !== null && format === undefined) {
    const { value, span } = into.format;
    const hint = suggest(value, OUTPUT_FORMATS, "formats", quoteString);
    diagnostics.error("unknown-format", span, `there is no output format ${quoteString(value)}`, hint);
  }
  try {
    const sink = sinkSpec(into.spec.value);
    const leaves = leavesOf(sink);
    for (const leaf of leaves) checkLeaf(leaf, leaf.format ?? format);
    const unformatted = leaves.filter((leaf) => !takesFormat(leaf));
    if (unformatted.some((leaf) => leaf.format) || (format !== undefined && unformatted.length === leaves.length))
      throw new SpecError(
        `${describeSink(unformatted[0] as LeafSinkSpec)} writes no format here; leave the format out`,
      );
    if (query !== undefined) checkSinkFor(sink, query);
    if (
      query !== undefined &&
      mayRepeatRows(query) &&
      leaves.some((leaf) => leaf.kind === "kafka" && !leaf.keyColumn)
    ) {
      const message = "these rows have no key, so a delete is no tombstone, and the topic must not be compacted";
      diagnostics.warn("bad-sink", into.spec.span, message, "select all the keys of GROUP BY, or add DISTINCT");
    }
    return format === undefined ? { sink } : { sink, format };
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    diagnostics.error("bad-sink", into.spec.span, error.message);
    return {};
  }
}

/** Throws a SpecError if the sink cannot take the query's rows. */
export function checkSinkFor(sink: SinkSpec, query: Relation): void {
  checkFit(sink, {
    name: "select",
    columns: query.columns,
    changes: query.kind === "step" ? query.changes : undefined,
  });
}

function mayRepeatRows(query: Relation): boolean {
  return query.kind === "step" && query.step.kind === "changelog" && query.changes?.key === null;
}
