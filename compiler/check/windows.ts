import type { JoinRange } from "../../runtime/operators/window-join.js";
import { isNumeric, typeName } from "../../runtime/values/type.js";
import type { Diagnostics } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import { MAX_INTERVAL_YEARS } from "../limits.js";
import type { Interval, Range, Select, TimeUnit, Window } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import { foldExpression } from "../plan/rewrites/fold-constants.js";
import { ExpressionChecker } from "./expression.js";
import { type Relation, upstreamOf } from "./relation.js";
import { reportRepeats } from "./repeats.js";

const DAY = 86_400_000;
const MILLIS: Readonly<Record<TimeUnit, number>> = {
  MILLISECOND: 1,
  SECOND: 1000,
  MINUTE: 60_000,
  HOUR: 3_600_000,
  DAY,
  WEEK: 7 * DAY,
  MONTH: 30 * DAY,
  YEAR: 365 * DAY,
};

/** The windows of one SELECT, in milliseconds. */
export class Windows {
  private readonly named: ReadonlyMap<string, JoinRange | undefined>;

  constructor(
    { windows }: Select,
    private readonly diagnostics: Diagnostics,
  ) {
    reportRepeats(
      windows.map(({ name }) => name),
      "window",
      diagnostics,
    );
    this.named = new Map(windows.map(({ name, range }) => [name.value, this.range(range)]));
  }

  /** `inputs` are what the window is over. */
  resolve(window: Window, inputs: readonly (Relation | undefined)[]): JoinRange | undefined {
    this.warnOfUntimedFile(window, inputs);
    if (window.kind === "range") return this.range(window);
    const { value, span } = window.name;
    if (this.named.has(value)) return this.named.get(value);
    const hint =
      suggest(value, this.named.keys(), "windows", quoteName) ??
      "write OVER RANGE INTERVAL 10 SECONDS PRECEDING, or define it with WINDOW";
    return this.diagnostics.error("unknown-window", span, `there is no window ${quoteName(value)}`, hint);
  }

  private range(range: Range): JoinRange | undefined {
    const preceding = this.millis(range.preceding);
    const following = range.following === null ? 0 : this.millis(range.following);
    if (preceding === undefined || following === undefined) return undefined;
    if (preceding + following > 0) return { preceding, following };
    return this.diagnostics.error(
      "bad-window",
      range.span,
      "this window has no width, so nothing is ever in it",
      "the least is 1 MILLISECOND",
    );
  }

  private millis({ amount, unit }: Interval): number | undefined {
    const fail = (message: string, hint?: string): undefined =>
      this.diagnostics.error("bad-window", amount.span, message, hint);
    const notConstant = (): undefined => fail("an interval must be a constant, such as 10 or 2 * 30");
    const checked = new ExpressionChecker(
      { column: notConstant, aggregate: notConstant, eventProperty: notConstant },
      this.diagnostics,
    ).check(amount);
    if (checked === undefined) return undefined;
    if (!isNumeric(checked.type))
      return fail(`an interval needs a number, not ${typeName(checked.type)}`, "write it without quotes");
    const folded = foldExpression(checked);
    if (folded.kind !== "constant" || folded.text === null) return notConstant();
    const millis = Number(folded.text) * MILLIS[unit];
    if (!(millis >= 0)) return fail("an interval cannot be negative");
    if (millis > MAX_INTERVAL_YEARS * MILLIS.YEAR) return fail(`an interval is at most ${MAX_INTERVAL_YEARS} years`);
    return Math.abs(millis - Math.round(millis)) <= millis * 1e-15
      ? Math.round(millis)
      : fail("an interval must be whole milliseconds");
  }

  private warnOfUntimedFile(window: Window, inputs: readonly (Relation | undefined)[]): void {
    const relations = inputs.flatMap((input) => (input === undefined ? [] : [input, ...upstreamOf(input)]));
    const file = relations.find(
      (relation) => relation.kind === "source" && relation.source?.kind === "file" && relation.timeColumn === null,
    );
    if (file?.kind !== "source") return;
    const message = `${quoteName(file.name)} is a file with no time of its own, so all its events are in one window`;
    this.diagnostics.warn(
      "untimed-file",
      window.span,
      message,
      "name a TIMESTAMP column with PROPERTIES ('timestamp.col' = '...')",
    );
  }
}
