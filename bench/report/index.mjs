import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ENGINES } from "../engines/index.mjs";
import { TASKS } from "../tasks.mjs";
import { chart } from "./chart.mjs";
import { checkedFigures } from "./figures.mjs";
import { markdown } from "./markdown.mjs";
import { peerTargets } from "./targets.mjs";
import { targetLine } from "./text.mjs";

function caveatsOf(figures) {
  const isWhole = (task) => Object.entries(ENGINES).every(([name, { takes }]) => !takes(task) || task.engines[name]);
  const complete = figures.filter(isWhole).length;
  const mixed = figures.filter(({ isOneRun }) => !isOneRun).length;
  const isSwamped = ([name, { wall, start }]) => name !== "bytes" && wall < start.wall / 5;
  const brief = figures.filter(({ engines }) => Object.entries(engines).some(isSwamped)).map(({ name }) => name);
  return [
    ...(brief.length > 0
      ? [`An engine's time is too short beside its start-up to be trusted in ${brief.join(", ")}.`]
      : []),
    ...(complete < TASKS.length ? [`${complete} of ${TASKS.length} tasks have figures from every engine.`] : []),
    ...(mixed > 0 ? [`In ${mixed} of the tasks the engines' figures come from different runs.`] : []),
  ];
}

/** Writes the tables and the chart of all that is saved, and prints the named parts' targets. Gives whether those are met. */
export function report(results, parts, folder) {
  const figures = checkedFigures(results);
  const targets = { peers: peerTargets(figures), ...results.parts };
  const caveats = caveatsOf(figures);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "performance.md"), markdown(results, figures, Object.values(targets).flat(), caveats));
  writeFileSync(join(folder, "performance.svg"), chart(figures));
  const shown = parts.flatMap((part) => targets[part] ?? []);
  console.log(["", ...shown.map(targetLine), ...(parts.includes("peers") ? caveats : [])].join("\n"));
  console.log(`The tables are in ${join(folder, "performance.md")}, and the chart is beside them.`);
  return shown.every(({ met }) => met);
}
