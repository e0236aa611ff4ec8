// An engine `takes` some tasks. `prepare(task, output)` gives the `command` that, in the folder of the inputs, writes
// the task's rows to `output`; and `stdout`, if that is how it writes them.
import { inBench } from "../support/folders.mjs";
import { bytes } from "./bytes/index.mjs";
import { duckdb } from "./duckdb/index.mjs";
import { flink } from "./flink/index.mjs";
import { flow } from "./flow.mjs";

const byHand = {
  title: "By hand",
  hasHeader: true,
  takes: ({ format, isRowPattern }) => format === "hits" && !isRowPattern,
  prepare: ({ query, files }, output) => ({
    command: [process.execPath, inBench("by-hand.mjs"), query, ...files],
    stdout: output,
  }),
};

export const ENGINES = { flow, flink, duckdb, "by-hand": byHand, bytes };
