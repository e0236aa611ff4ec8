import { unpack } from "../../templates/loader.js";

/** The code of each compressed chunk of a flow, by its id. */
export function chunksOf(javascript) {
  const [, packs] = /\.loadRuntime\(\d+,(.*?")\);\n/s.exec(javascript);
  return new Map(JSON.parse(`[${packs}]`).flatMap(unpack));
}

/** Whether a flow's compressed runtime holds this text. */
export const carries = (javascript, text) => [...chunksOf(javascript).values()].some((code) => code.includes(text));
