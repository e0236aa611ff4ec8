import { inBench } from "../../support/folders.mjs";

export const bytes = {
  title: "Bytes alone",
  givesNoRows: true,
  takes: () => true,
  prepare: ({ files }) => ({ command: [process.execPath, inBench("engines/bytes/run.mjs"), ...files] }),
};
