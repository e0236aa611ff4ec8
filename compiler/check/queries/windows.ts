import { formatDuration } from "../../../runtime/core/duration.js";
import type { JoinRange } from "../../../runtime/operators/joins/window-join.js";
import type { Calendar, WindowShape } from "../../../runtime/operators/windows/window-shape.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import { MAX_BUCKETS } from "../../language/limits.js";
import { UNIT_MILLIS, UNIT_MONTHS } from "../../library/intervals.js";
import type { Select, Text, Window, WindowSpec, WindowShape as Written } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";
import type { Catalog } from "../catalog.js";
import type { Length } from "../expressions/interval-length.js";
import { millisIn, monthsIn } from "../expressions/interval-length.js";
import { ends, timingOf, UNORDERED_HINT } from "../lowering/extent.js";
import { isTable, type Relation, upstreamOf } from "../relation.js";
import { reportRepeats } from "../repeats.js";
import { bucketsSetting, isContinuous } from "../settings.js";

/** The windows of one SELECT, in milliseconds. */
export class Windows {
  private readonly named = new Map<string, WindowShape | undefined>();
  /** Those that are only for calls. */
  private readonly specs = new Map<string, WindowSpec>();
  private readonly diagnostics: Diagnostics;

  constructor(
    { windows }: Select,
    private readonly catalog: Catalog,
  ) {
    this.diagnostics = catalog.diagnostics;
    reportRepeats(
      windows.map(({ name }) => name),
      "window",
      this.diagnostics,
    );
    for (const { name, shape } of windows) {
      const fixed =
        shape.kind !== "spec"
          ? shape
          : shape.partition.length === 0 && shape.base === null
            ? rangeOf(shape)
            : undefined;
      if (fixed !== undefined) this.named.set(name.value, this.shape(fixed));
      const spec = shape.kind === "spec" ? this.merged(shape) : undefined;
      if (spec !== undefined) this.specs.set(name.value, spec);
    }
  }

  /** A call's window, with what it takes from the one that it names. */
  merged(spec: WindowSpec): WindowSpec | undefined {
    const { base } = spec;
    if (base === null) return spec;
    const named = this.specs.get(base.value);
    if (named === undefined && !this.named.has(base.value)) return this.unknown(base);
    const fail = (message: string, hint?: string): undefined =>
      this.diagnostics.error("bad-window", base.span, message, hint);
    if (named === undefined)
      return fail(
        "a call needs a range around each event, or a frame",
        "write it like ORDER BY ts RANGE INTERVAL 10 SECONDS PRECEDING",
      );
    const repeated = (["partition", "order"] as const).find((part) => spec[part].length > 0 && named[part].length > 0);
    if (repeated !== undefined || (spec.frame && named.frame))
      return fail(
        `${quoteName(base.value)} has ${repeated ? `its own ${repeated.toUpperCase()} BY` : "a frame of its own"}`,
      );
    return {
      ...spec,
      base: null,
      partition: [...named.partition, ...spec.partition],
      order: [...named.order, ...spec.order],
      frame: spec.frame ?? named.frame,
    };
  }

  /** `inputs` are what the window is over. */
  resolve(window: Window, inputs: readonly (Relation | undefined)[]): WindowShape | undefined {
    const untimed = inputs.find((input) => input !== undefined && timingOf(input) !== "ordered");
    if (untimed !== undefined) {
      const hint = ends(untimed) ? "give them one, with TIMESTAMP BY after them in FROM" : UNORDERED_HINT;
      return this.diagnostics.error(
        "bad-window",
        window.span,
        "a window needs rows that come in the order of a time, and these do not",
        hint,
      );
    }
    this.warnOfUntimedFile(window, inputs);
    if (window.kind !== "named") return this.shape(window);
    const { value, span } = window.name;
    if (this.named.has(value)) return this.named.get(value);
    if (!this.specs.has(value)) return this.unknown(window.name);
    return this.diagnostics.error(
      "bad-window",
      span,
      `${quoteName(value)} is a window for calls`,
      `write it after one, like sum(x) OVER ${quoteName(value)}`,
    );
  }

  /** For a `user` that takes no other kind of window. */
  range(window: Window, inputs: readonly (Relation | undefined)[], user: string): JoinRange | undefined {
    const shape = this.resolve(window, inputs);
    if (shape?.kind === "rolling") return { preceding: shape.preceding, following: shape.following };
    const hint = "write it like RANGE INTERVAL 10 SECONDS PRECEDING";
    return shape && this.diagnostics.error("bad-window", window.span, `${user} needs a range around each event`, hint);
  }

  private unknown({ value, span }: Text): undefined {
    const hint =
      suggest(value, [...this.named.keys(), ...this.specs.keys()], "windows", quoteName) ??
      "write OVER RANGE INTERVAL 10 SECONDS PRECEDING, or define it with WINDOW";
    return this.diagnostics.error("unknown-window", span, `there is no window ${quoteName(value)}`, hint);
  }

  private shape(written: Written): WindowShape | undefined {
    const { span } = written;
    if (written.kind === "session") {
      const gap = this.wide(millisIn(written.gap, this.catalog), span);
      return gap === undefined ? undefined : { kind: "session", gap };
    }
    if (written.kind === "hop") {
      const width = this.wide(millisIn(written.width, this.catalog), span);
      const every =
        written.every === null ? width : this.wide(millisIn(written.every, this.catalog), written.every.span);
      if (width === undefined || every === undefined) return undefined;
      if (width / every <= MAX_BUCKETS) {
        const calendar = this.calendar([written.width, width], [written.every ?? written.width, every]);
        return { kind: "hop", width, every, ...(calendar && { calendar }) };
      }
      return this.diagnostics.error(
        "limit",
        span,
        `each event would be in over ${MAX_BUCKETS} windows`,
        "lengthen the interval after EVERY",
      );
    }
    const preceding = millisIn(written.preceding, this.catalog);
    const following = written.following === null ? 0 : millisIn(written.following, this.catalog);
    if (preceding === undefined || following === undefined || !this.wide(preceding + following, span)) return undefined;
    const step = Math.max(1, Math.floor((preceding + following) / bucketsSetting(this.catalog)));
    return { kind: "rolling", preceding, following, step, continuous: isContinuous(this.catalog) };
  }

  private calendar(width: Length, every: Length): Calendar | undefined {
    const [widthMonths, everyMonths] = [monthsIn(width), monthsIn(every)];
    if (widthMonths !== undefined && everyMonths !== undefined)
      return { unit: "month", width: widthMonths, every: everyMonths };
    const [{ unit, span }, millis] = every;
    if (unit in UNIT_MONTHS) {
      const message = `these windows do not follow the calendar: one begins every ${formatDuration(millis)}`;
      const hint = "only a window whose intervals are all whole months does; write those, or else write this in DAYS";
      this.diagnostics.warn("not-calendar", span, message, hint);
    }
    return millis % UNIT_MILLIS.WEEK === 0 ? { unit: "week" } : undefined;
  }

  private wide(millis: number | undefined, span: Span): number | undefined {
    if (millis !== 0) return millis;
    return this.diagnostics.error(
      "bad-window",
      span,
      "this window has no width, so nothing is ever in it",
      "the least is 1 MILLISECOND",
    );
  }

  private warnOfUntimedFile(window: Window, inputs: readonly (Relation | undefined)[]): void {
    const relations = inputs.flatMap((input) => (input === undefined ? [] : [input, ...upstreamOf(input)]));
    if (relations.some((relation) => relation.kind === "step" && relation.step.kind === "retime")) return;
    const file = relations.find(
      (relation) =>
        relation.kind === "source" &&
        relation.source?.kind === "file" &&
        relation.time.timeColumn === null &&
        !isTable(relation),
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

/** FlumeBase's range that a call's window spells, if it spells one. */
export function rangeOf({ order, frame }: WindowSpec): Written | undefined {
  if (order.length > 0 || frame?.units !== "RANGE") return undefined;
  const { start, end, span } = frame;
  if (start.kind !== "duration" || start.following) return undefined;
  if (end.kind === "current") return { kind: "range", preceding: start.length, following: null, span };
  return end.kind === "duration" && end.following
    ? { kind: "range", preceding: start.length, following: end.length, span }
    : undefined;
}
