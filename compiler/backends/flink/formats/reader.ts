import type { Column } from "../../../ir/plan.js";
import type { Site } from "../expressions/call.js";
import type { Sql } from "../sql/fragment.js";

export interface Events {
  readonly columns: readonly Column[];
  /** The text of an event. */
  readonly line: Sql;
  /** The line with the byte-order mark that the first line of a file may have. */
  readonly raw: Sql;
  readonly isFile: boolean;
  /** Where a property is set, or else where the format is named. */
  at(property: string): Site;
}

/** Decodes one stream's events. */
export interface Reader {
  /** Which events are rows. */
  conditions(): Sql[];
  read(index: number, site: Site): Sql;
}
