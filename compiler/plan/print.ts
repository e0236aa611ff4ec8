import { printable, printableLine } from "../../runtime/printable.js";
import { describeNode } from "./describe-node.js";
import { inputsOf } from "./graph.js";
import type { Plan } from "./plan.js";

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
