import type { Long } from "../../core/values/long.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import { type InPlace, textIn } from "../events/in-place.js";
import type { Collector } from "./row-writer.js";

/** What generated code writes to. It knows each column's type, and says so for the commonest. */
export interface TypedCollector extends Collector {
  addInteger(value: Long | null): void;
  addString(value: InPlace | string | null): void;
  addTime(value: Timestamp | null): void;
}

export function typedCollector(collector: Collector | TypedCollector): TypedCollector {
  if ("addString" in collector) return collector;
  const add: Collector["add"] = (value) => collector.add(value);
  return {
    begin: (time, newestEvent) => collector.begin(time, newestEvent),
    add,
    addInteger: add,
    addString: (value) => add(textIn(value)),
    addTime: add,
    end: () => collector.end(),
  };
}
