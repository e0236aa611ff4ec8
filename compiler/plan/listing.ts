import { printableLine } from "../../runtime/core/printable.js";
import type { CheckedScript } from "../check/index.js";
import { planLines } from "../explain/print-plan.js";
import { printTree } from "../parse/tree.js";
import { makePlan } from "./index.js";

/** All that the script's SHOW, DESCRIBE and EXPLAIN statements print. */
export function listingOf({ answers, settings }: Pick<CheckedScript, "answers" | "settings">): string {
  const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
  return answers
    .flatMap((answer) => {
      if ("lines" in answer) return answer.lines;
      const steps = planLines(makePlan(answer.printed, settings));
      const plan = steps.length > 0 ? steps : ["no steps: this statement starts no flow"];
      return ["Parse tree:", ...indented(printTree(answer.explained)), "Execution plan:", ...indented(plan)];
    })
    .map((line) => `${printableLine(line)}\n`)
    .join("");
}
