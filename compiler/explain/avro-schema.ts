import { printable } from "../../runtime/core/printable.js";
import { recordSchema } from "../../runtime/formats/avro/writer-schema.js";
import { withWriters } from "../../runtime/formats/writing/type-writers.js";
import type { Plan } from "../ir/plan.js";

/** The Avro schema of a query's rows. With no name, that of the one named stream, or else of the one query. */
export function avroSchema({ nodes }: Plan, name?: string): string {
  const outputs = nodes.filter((node) => node.kind === "output");
  const named = outputs.filter((output) => output.named);
  const choices =
    name === undefined
      ? [named, outputs.filter(({ sink }) => sink !== undefined), outputs.filter(({ onRequest }) => !onRequest)]
      : [name, name.toLowerCase()].map((text) => outputs.filter((output) => output.name === text));
  const [chosen] = choices.find((choice) => choice.length === 1) ?? [];
  if (chosen !== undefined)
    return printable(JSON.stringify(recordSchema({ ...chosen, columns: withWriters(chosen.columns) }), null, 2));
  if (outputs.length === 0) throw new Error("the script has no SELECT, and so no schema");
  throw new Error(`write --emit-schema=STREAM, with one of ${outputs.map((output) => output.name).join(", ")}`);
}
