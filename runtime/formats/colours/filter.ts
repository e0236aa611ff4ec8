import { converting } from "../framing/framer.js";
import type { StartPattern } from "../framing/multiline.js";
import type { TextFilter } from "../framing/text-framing.js";
import { ESCAPE, hasColours, withoutColours, withoutColoursSoFar } from "./codes.js";

/** Takes the colour codes out of the text before a format looks at it. */
export const NO_COLOURS: TextFilter = {
  framer(inner) {
    let held = "";
    return converting(inner, (chunk) => {
      if (chunk !== undefined && held === "" && !chunk.includes(ESCAPE)) return chunk;
      const { text, rest } = withoutColoursSoFar(held + (chunk?.toString("latin1") ?? ""));
      held = chunk === undefined ? "" : rest;
      return Buffer.from(chunk === undefined ? text + rest : text, "latin1");
    });
  },

  events(events) {
    if (!events.bytes.includes(ESCAPE)) return events;
    const { bounds: given = [] } = events.layout;
    const bounds: number[] = [];
    let text = "";
    for (let at = 0; at < given.length; at += 2) {
      bounds.push(text.length);
      text += withoutColours(events.text.slice(given[at], given[at + 1]));
      bounds.push(text.length);
    }
    return events.reshaped(Buffer.from(text, "latin1"), { bounds, original: (index) => events.originalAt(index) });
  },
};

/** A line begins an event if it matches as it is, or without its colours. */
export function pastColours(start: StartPattern): StartPattern {
  return {
    test(line) {
      const matches = start.test(line);
      return matches === false && hasColours(line) ? start.test(withoutColours(line)) : matches;
    },
  };
}
