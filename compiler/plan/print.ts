import { printable, printableLine } from "../../runtime/printable.js";
import { describeSource } from "../../runtime/sources/spec.js";
import { formatType } from "../../runtime/values/type.js";
import { quoteName } from "../parse/words.js";
import { inputsOf } from "./graph.js";
import type { Column, Plan, PlanNode, Projection } from "./plan.js";
import { printExpr } from "./print-expr.js";

export const PLAN_FORMATS = ["text", "json", "mermaid"] as const;
export type PlanFormat = (typeof PLAN_FORMATS)[number];

export function printPlan(plan: Plan, format: PlanFormat = "text"): string {
  if (format === "json") return printable(JSON.stringify(plan, null, 2));
  return (format === "text" ? planLines(plan) : mermaidLines(plan)).join("\n");
}

export function planLines({ nodes }: Plan): string[] {
  const width = String(nodes.length).length;
  return nodes.flatMap((node) => {
    const [title, ...details] = describeNode(node);
    const inputs = inputsOf(node);
    const origin =
      inputs.length === 0 || inputs.join() === String(node.id - 1) ? "" : `(from ${inputs.join(" and ")}) `;
    const indent = " ".repeat(width + 4);
    return [`${String(node.id).padStart(width)}. ${origin}${title}`, ...details.map((line) => indent + line)].map(
      printableLine,
    );
  });
}

function mermaidLines({ nodes }: Plan): string[] {
  const asText = (line: string): string => line.replace(/[^\w ,.()=*+-]/gu, (mark) => `#${mark.codePointAt(0)};`);
  return [
    "flowchart TD",
    ...nodes.map((node) => `  n${node.id}["${describeNode(node).map(printableLine).map(asText).join("<br/>")}"]`),
    ...nodes.flatMap((node) => inputsOf(node).map((input) => `  n${input} --> n${node.id}`)),
  ];
}

export function declaration({ name, type }: Column): string {
  return `${quoteName(name)} ${formatType(type)}`;
}

function projection({ column, expr }: Projection): string {
  const text = printExpr(expr);
  return text === quoteName(column.name) || text === column.name ? text : `${text} AS ${quoteName(column.name)}`;
}

/** A title, then details. */
function describeNode(node: PlanNode): string[] {
  switch (node.kind) {
    case "scan": {
      const reads = new Set(node.reads);
      const time = node.columns.find(({ id }) => id === node.timeColumn);
      return [
        `scan ${quoteName(node.stream)} from ${describeSource(node.source)} as ${node.format.name}`,
        `reads ${
          node.columns
            .filter(({ id }) => reads.has(id))
            .map(declaration)
            .join(", ") || "no column"
        }`,
        `time from ${time === undefined ? "Flume, or else the clock" : quoteName(time.name)}`,
      ];
    }
    case "filter":
      return [`filter ${printExpr(node.condition)}`];
    case "project":
      return [`project ${node.projections.map(projection).join(", ") || "no column"}`];
    case "output":
      return [`output ${quoteName(node.name)} (${node.columns.map(declaration).join(", ")})`];
  }
}
