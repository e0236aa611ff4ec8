import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../dist/compiler/index.js";
import { WORK } from "../support/folders.mjs";
import { textOf } from "../support/scripts.mjs";

async function compileTo(path, task) {
  writeFileSync(path, (await compile(textOf("rtsql", task))).javascript);
  return path;
}

/** The program of a query over web hits. */
export const flowFor = (query) => compileTo(join(WORK, `${query}.js`), { query, format: "hits" });

/** by-hand.mjs writes the text format, so for its queries the flow does too. */
export const outputFormatOf = (task) => (task.format === "hits" && !task.isRowPattern ? "text" : "raw-csv");

export const flow = {
  title: "Flow",
  hasHeader: true,
  takes: () => true,
  async prepare(task, output) {
    // The other engines have one thread too.
    const args = ["--format", outputFormatOf(task), "--set", "flumebase.threads=1"];
    return { command: [process.execPath, await compileTo(`${output}.js`, task), ...args], stdout: output };
  },
};
