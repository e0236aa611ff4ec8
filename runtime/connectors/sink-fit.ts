// Whether sinks can take a query's rows. A flow finds that out as it opens them, and so does not carry this.

import { SpecError } from "../api/specs/syntax.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import { alertBodies } from "./http/alert-body.js";
import { bodyOf } from "./http/body.js";
import { checkStore } from "./http/stores/fit.js";
import { layoutOf } from "./prometheus/layout.js";
import { parsePattern } from "./rolling-files/path-pattern.js";
import { Router } from "./rolling-files/router.js";
import { isGroup, keyColumnOf, type LeafSinkSpec, leavesOf, type SinkSpec } from "./sink-spec.js";

/** Throws a SpecError that says what to write instead. */
export function checkFit(spec: SinkSpec, output: OutputDefinition): void {
  if (!isGroup(spec)) {
    checkLeafFit(spec, output);
    return;
  }
  for (const part of spec.parts) checkFit(part, output);
  if (spec.kind !== "failover") return;
  if (leavesOf(spec).some(({ kind }) => kind === "prometheus"))
    throw new SpecError("prometheus is never down, and so has no place in a failover; write a fan-out, [a, b]");
  if (
    spec.parts
      .slice(1)
      .flatMap(leavesOf)
      .some(({ kind }) => kind === "alertmanager")
  )
    throw new SpecError("alertmanager must hear of every alert, and so cannot be a backup; write a fan-out, [a, b]");
}

/** Whether the sink's rows are written in an output format. */
export function takesFormat(sink: LeafSinkSpec): boolean {
  return (
    !["slack", "alertmanager", "prometheus", "postgres"].includes(sink.kind) &&
    !("bodyColumn" in sink || "body" in sink)
  );
}

function checkLeafFit(sink: LeafSinkSpec, output: OutputDefinition): void {
  keyColumnOf(sink, output.columns);
  if (sink.kind === "alertmanager") alertBodies(output, 0);
  if (sink.kind === "files") new Router(parsePattern(sink.path), sink, output.columns);
  if (sink.kind === "prometheus") layoutOf(sink, output);
  if (sink.kind !== "http") return;
  bodyOf(sink, output);
  checkStore(sink, output);
}
