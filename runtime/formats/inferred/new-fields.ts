// A header may name fields that the sample did not show, and `*` would leave them out with nothing said.

import { excerpt, shorten } from "../../core/printable.js";
import { matchNames } from "../delimited/header.js";
import type { Framing } from "../framing/framer.js";

const LONGEST_LIST = 200;

export function withNewFieldWarning(framing: Framing, columns: readonly string[], advice: string): Framing {
  const reported = new Set<string>();
  const watching: Framing = (origin, deliver) => {
    let checked: readonly string[] | null | undefined;
    return framing(origin, (events) => {
      const header = origin.detected?.table?.header;
      if (header && header !== checked && origin.notice !== undefined) {
        checked = header;
        const used = new Set(matchNames(header, columns));
        const isNew = (name: string, index: number): boolean => !used.has(index) && name.trim() !== "";
        const names = shorten(
          header
            .filter(isNew)
            .map((name) => excerpt(name.trim()))
            .join(", "),
          LONGEST_LIST,
        );
        if (names !== "" && reported.size < reported.add(names).size) {
          origin.notice(`warning: ${origin.name}: no column holds ${names}, which the sample lacked. ${advice}`);
        }
      }
      return deliver(events);
    });
  };
  return Object.assign(watching, { adapt: framing.adapt });
}
