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
import type { Relation, StepRelation } from "./relation.js";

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
    for (const [message, hint] of leaves.flatMap((leaf) => (query?.kind === "step" ? doubtsOf(leaf, query) : [])))
      diagnostics.warn("bad-sink", into.spec.span, message, hint);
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

/** What the sink will do with changes or notices that the script's author may not expect. */
function doubtsOf(sink: LeafSinkSpec, { step, changes }: StepRelation): [message: string, hint: string][] {
  if (step.kind !== "changelog") return [];
  if (sink.kind === "kafka" && sink.keyColumn === undefined && changes?.key === null) {
    const message = "these rows have no key, so a delete is no tombstone, and the topic must not be compacted";
    return [[message, "select all the keys of GROUP BY, or add DISTINCT"]];
  }
  if (sink.kind !== "http" || sink.bodyColumn === undefined || sink.body !== undefined) return [];
  const column = changes?.kind === "alert" ? "_state" : "_op";
  const hint = `build the body in a later query that reads this one by its name, where ${column} is a column`;
  return [[`this body is posted again when its row goes, and nothing in it gives the ${column}`, hint]];
}
