import type { Long } from "../../core/values/long.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import { type InPlace, textIn } from "../events/in-place.js";
import type { RowTaker } from "./row-writer.js";

/** What generated code writes to. It knows each column's type, and says so for the commonest. */
export interface TypedTaker extends RowTaker {
  addInteger(value: Long | null): void;
  addString(value: InPlace | string | null): void;
  addTime(value: Timestamp | null): void;
}

export function typedTaker(taker: RowTaker | TypedTaker): TypedTaker {
  if ("addString" in taker) return taker;
  const add: RowTaker["add"] = (value) => taker.add(value);
  return {
    begin: (time, newestEvent) => taker.begin(time, newestEvent),
    add,
    addInteger: add,
    addString: (value) => add(textIn(value)),
    addTime: add,
    end: () => taker.end(),
  };
}
