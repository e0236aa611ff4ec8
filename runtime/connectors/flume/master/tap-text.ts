// A node's sink is edited as text, since it may hold anything that Flume or a plug-in knows, and must come back the same.

import { printCall } from "../../../api/specs/syntax.js";
import type { Endpoint } from "../../common/net/parameters.js";

const TOKEN = /agentBESink\(\s*"([^"\\]*)"\s*,\s*(\d+)\s*\)|"(?:[^"\\]|\\.)*"|\w+|\S/gs;
const OPENINGS = /^[[({<]$/;
const CLOSINGS = /^[\])}]$/;

export interface FoundTap extends Endpoint {
  /** The sink as it would be without it. */
  readonly without: string;
}

export function addTap(sink: string, { host, port }: Endpoint): string {
  return `[${sink}, ${printCall("agentBESink", host, port)}]`;
}

/** Each `agentBESink` that is a whole branch of a fan-out, and not the first. */
export function tapsIn(sink: string): FoundTap[] {
  const tokens = [...sink.matchAll(TOKEN)];
  const groups: { opening: number; commas: number; branches: number[] }[] = [];
  const taps: FoundTap[] = [];
  const startOf = (index: number): number => tokens[index]?.index as number;

  for (const [index, [text, host]] of tokens.entries()) {
    const group = groups.at(-1);
    const [before, after] = [tokens[index - 1]?.[0], tokens[index + 1]?.[0]];
    if (OPENINGS.test(text)) {
      groups.push({ opening: index, commas: 0, branches: [] });
    } else if (group === undefined) {
    } else if (text === ",") {
      group.commas++;
    } else if (host !== undefined && before === "," && (after === "," || after === "]")) {
      group.branches.push(index);
    } else if (CLOSINGS.test(text) || (text === ">" && before !== "=")) {
      groups.pop();
      for (const branch of text === "]" ? group.branches : []) {
        const [, tapHost = "", port] = tokens[branch] as RegExpExecArray;
        const opening = startOf(group.opening);
        const without =
          group.commas === 1
            ? sink.slice(0, opening) + sink.slice(opening + 1, startOf(branch - 1)) + sink.slice(startOf(index) + 1)
            : sink.slice(0, startOf(branch - 1)) + sink.slice(startOf(branch + 1));
        taps.push({ host: tapHost, port: Number(port), without });
      }
    }
  }
  return taps;
}

export function removeTaps(sink: string, isUnwanted: (tap: Endpoint) => boolean): string {
  const tap = tapsIn(sink).find(isUnwanted);
  return tap === undefined ? sink : removeTaps(tap.without, isUnwanted);
}
