// What `now()` is in a query whose result changes: the time as of which its table is calculated.

import { call } from "../codegen/code.js";
import type { Primitive } from "./implementation.js";

export const TABLE_TIME: Primitive = {
  name: "table time",
  spell: () => "now()",
  implement: () => ({ readsClock: true, emit: () => call("tableTime") }),
};

/** Its arguments say when the comparison that it stands in can come out otherwise: a time, and milliseconds after that. */
export const TABLE_TIME_AGAINST: Primitive = {
  name: "table time against",
  spell: () => "now()",
  implement: () => ({ readsClock: true, takesNull: true, emit: (args) => call("tableTimeAgainst", ...args) }),
};
