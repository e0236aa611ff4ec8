// IS DISTINCT FROM, and the operators that a job lacks.

import { CALENDAR_OPERATORS } from "../../../library/calendar/operators.js";
import { OPERATORS } from "../../../library/operators.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import type { Call, Translations } from "./call.js";
import { compared } from "./comparison.js";

function isSame({ args, exprs, ...site }: Call): Sql {
  const [a, b] = [site.once(args[0]), site.once(args[1])];
  const equal = compared(a, "=", b, exprs[0].type, site);
  return choice(
    [
      [sql`${a} IS NULL AND ${b} IS NULL`, sql`TRUE`],
      [equal, sql`TRUE`],
    ],
    sql`FALSE`,
  );
}

function refused(names: readonly string[], message: string, hint: string): Translations {
  return Object.fromEntries(names.map((name) => [name, ({ refuse }: Call) => refuse(message, hint)]));
}

export const OTHER_OPERATORS: Translations = {
  "IS NOT DISTINCT FROM": isSame,
  "IS DISTINCT FROM": (call) => sql`NOT ${isSame(call)}`,
  ...refused(
    CALENDAR_OPERATORS.map(({ name }) => name),
    "a job has no INTERVAL values",
    "add a constant INTERVAL to a TIMESTAMP, or calculate with epoch_ms()",
  ),
  ...refused(
    [...OPERATORS.keys()].filter((name) => / (?:ANY|ALL)$/.test(name)),
    "a job has no ANY or ALL of a list",
    "use contains() or IN",
  ),
};
