import { explain } from "../../runtime/api/steps.js";
import { printable, printableLine } from "../../runtime/core/printable.js";
import { inputsOf } from "../ir/node.js";
import type { Plan } from "../ir/plan.js";
import { withoutSecrets } from "../ir/secrets.js";
import { describeNode } from "./describe-node.js";
import { stepsOf } from "./steps.js";

export const PLAN_FORMATS = ["text", "json", "mermaid"] as const;
export type PlanFormat = (typeof PLAN_FORMATS)[number];

export function printPlan(plan: Plan, format: PlanFormat = "text"): string {
  if (format === "json") return printable(JSON.stringify(withoutSecrets(plan), null, 2));
  return (format === "text" ? planLines(plan) : mermaidLines(plan)).join("\n");
}

export function planLines(plan: Plan): string[] {
  return explain(stepsOf(plan));
}

function mermaidLines({ nodes }: Plan): string[] {
  const asText = (line: string): string => line.replace(/[^\w ,.()=*+-]/gu, (mark) => `#${mark.codePointAt(0)};`);
  return [
    "flowchart TD",
    ...nodes.map((node) => `  n${node.id}["${describeNode(node).map(printableLine).map(asText).join("<br/>")}"]`),
    ...nodes.flatMap((node) => inputsOf(node).map((input) => `  n${input} --> n${node.id}`)),
  ];
}
