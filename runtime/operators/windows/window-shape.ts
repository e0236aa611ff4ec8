// The kinds of window that an aggregate can have. Lengths are in milliseconds, unless they are said to be in months.

/** The row stamped b covers the buckets in (b − preceding, b + following]. */
export interface RollingShape {
  readonly kind: "rolling";
  readonly step: number;
  readonly preceding: number;
  readonly following: number;
  /** A group gets a row wherever its window holds an event, and not only at its events' own buckets. */
  readonly continuous: boolean;
}

/**
 * The hidden column with the time of the newest event in a rolling row's own bucket, which is when a join takes the
 * row to happen. Where it is NULL, the join goes by the row's time.
 */
export const NEWEST_EVENT = "newest_event()";

/** The buckets of `date_trunc` or `time_bucket`, on the clocks of a zone. One begins at the local time `origin`. */
export interface LocalCalendar {
  readonly unit: "local";
  readonly zone: string;
  readonly origin: number;
  /** In milliseconds, or if `inMonths`, in months. */
  readonly length: number;
  readonly inMonths: boolean;
}

/** Windows that begin on Mondays, that count from another time than 1970, or that are whole months and have their lengths in those. */
export type Calendar =
  | { readonly unit: "week" }
  | { readonly unit: "offset"; readonly origin: number }
  | { readonly unit: "month"; readonly width: number; readonly every: number }
  | LocalCalendar;

/** A window begins at each multiple of `every`. It tumbles if that is its width. */
export interface HopShape {
  readonly kind: "hop";
  readonly width: number;
  readonly every: number;
  /** With months here, `width` and `every` are only nominal: 30 days for a month, and 365 for a year. */
  readonly calendar?: Calendar | undefined;
  /** A window ends at each multiple of `every`, and begins at the multiple of `width` before that. */
  readonly cumulative?: true;
}

export interface SessionShape {
  readonly kind: "session";
  readonly gap: number;
}

export type WindowShape = RollingShape | HopShape | SessionShape;

/** Rolling and hopping windows in common terms, on their TimeAxis: events fall in buckets, and some buckets have a row. */
export interface Schedule {
  readonly step: number;
  /** The buckets that have a row are `stride` apart, and one of them is at `phase`. */
  readonly stride: number;
  readonly phase: number;
  /** How far a row's last bucket is ahead of its own, and how far back the first is that it needs. */
  readonly ahead: number;
  readonly back: number;
  /** How far a row's time is ahead of its bucket. */
  readonly stamp: number;
  readonly continuous: boolean;
  /** A row does not cover its own bucket, which still says which groups get a row. */
  readonly skipsOwnBucket: boolean;
  /** At the end of the input every window is given, and not only those up to the newest bucket. */
  readonly exhaustive: boolean;
}

export function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b);
}

/** On its TimeAxis. */
export function lengthsOf(shape: HopShape): Pick<HopShape, "width" | "every"> {
  if (shape.calendar?.unit === "local") return { width: 1, every: 1 };
  return shape.calendar?.unit === "month" ? shape.calendar : shape;
}

export function scheduleOf(shape: RollingShape | HopShape): Schedule {
  if (shape.kind === "hop") {
    const { width, every } = lengthsOf(shape);
    const step = commonDivisor(width, every);
    const back = width - step;
    return {
      step,
      stride: every,
      phase: back,
      ahead: 0,
      back,
      stamp: step - 1,
      continuous: width !== every,
      skipsOwnBucket: false,
      exhaustive: true,
    };
  }
  const { step, preceding, following, continuous } = shape;
  return {
    step,
    stride: step,
    phase: 0,
    ahead: Math.floor(following / step) * step,
    back: Math.max(Math.ceil(preceding / step) - 1, continuous ? -1 : 0) * step,
    stamp: 0,
    continuous,
    skipsOwnBucket: !continuous && preceding === 0,
    exhaustive: false,
  };
}
