// What the live view is told, as JSON. Times are milliseconds since 1970.
import type { TableSnapshot } from "../../formats/table/snapshot.js";
import type { ClockReport } from "../../operators/watermarks/report.js";

export interface StepReport {
  /** Steps are numbered from 1, each after its inputs. */
  readonly id: number;
  /** scan, filter, project, aggregate, join, lookup, unnest, union, overWindow, rank, limit or output. */
  readonly kind: string;
  readonly inputs: readonly number[];
  /** A title, then details. */
  readonly lines: readonly string[];
  /** How many rows it has given since the process began; for a scan, how many events it has read. */
  readonly rows: number;
  /** For a step that keeps state: how many things it holds now. */
  readonly held?: number | undefined;
}

export interface Example {
  readonly at: number;
  /** Such as `app.log:17`. */
  readonly place: string;
  readonly reason: string;
  readonly hint: string;
  /** The beginning of the event. A row that a window made has none. */
  readonly event?: string | undefined;
}

export interface DataErrorReport {
  readonly count: number;
  /** Newest first. */
  readonly examples: readonly Example[];
}

/** One number for each of a chart's times, or null where there is none. */
export type Points = readonly (number | null)[];

export interface ColumnChart {
  readonly column: string;
  /** Over all the rows of each span. */
  readonly mean: Points;
  readonly min: Points;
  readonly max: Points;
  /** The mean of each group, while the query's GROUP BY has given only a few. Otherwise it is empty. */
  readonly groups: readonly { readonly label: string; readonly mean: Points }[];
}

/** Rows are gathered in spans by their own time. Spans without a row are left out. */
export interface Chart {
  /** The start of each span, in order. */
  readonly times: readonly number[];
  /** The starts of the spans that are left out, because they are so far off that they would flatten the rest. */
  readonly strayTimes: readonly number[];
  readonly spanMillis: number;
  /** Rows of a group that are further apart have a window with no row between them. Null without such windows. */
  readonly periodMillis: number | null;
  readonly columns: readonly ColumnChart[];
}

export interface Delivery {
  /** Rows that its slowest sink has yet to take, those of earlier runs included. */
  readonly undelivered: number;
  readonly sinksDown: number;
  /** Rows that a sink will never take, and that were set aside. */
  readonly refused: number;
}

export interface OutputReport extends Delivery {
  readonly name: string;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly type: string; readonly numeric: boolean }[];
  /** Newest first. A cell is null for NULL, and a long one is cut short. */
  readonly latest: readonly { readonly time: number; readonly cells: readonly (string | null)[] }[];
  /** For EMIT CHANGES and alerts. */
  readonly current?: TableSnapshot | undefined;
  readonly chart: Chart;
}

/** The rates over one second. */
export interface Beat {
  readonly time: number;
  readonly eventsPerSecond: number;
  readonly rowsPerSecond: number;
}

/** The figures of a flow. */
export interface Summary {
  readonly now: number;
  readonly started: number;
  /** Null while it is healthy. */
  readonly trouble: string | null;
  /** The sinks that are down, each with the cause and what becomes of its rows. */
  readonly warnings: readonly string[];
  readonly events: number;
  readonly rows: number;
  /** The last two minutes, oldest first. */
  readonly beats: readonly Beat[];
  /** How old the newest event was when the flow took it, plus `waitMillis`. Null until that is known, and over files. */
  readonly lagMillis: number | null;
  /** The rows that sinks have yet to take, and how long the oldest has waited. */
  readonly undelivered: number;
  readonly waitMillis: number;
  readonly lastEventAt: number | null;
  readonly late: DataErrorReport;
  readonly rejected: DataErrorReport;
  /** Bad values that did not cost their row, as those that gave NULL. */
  readonly badValues: DataErrorReport;
  readonly memoryBytes: number;
  readonly cpuSeconds: number;
}

/** A line of standard error. */
export interface Message {
  /** When the line was last printed, and how often. */
  readonly at: number;
  readonly count: number;
  readonly text: string;
}

/** `report.json`, beside the page of one flow. */
export interface Report extends Summary {
  readonly title: string;
  readonly script: string;
  readonly steps: readonly StepReport[];
  readonly outputs: readonly OutputReport[];
  readonly clocks: readonly ClockReport[];
  /** Newest first, without those about late events and bad values. */
  readonly messages: readonly Message[];
}

export interface ListedFlow {
  readonly id: number;
  readonly name: string | null;
  readonly query: string;
  readonly watchers: number;
  /** How many keys of its alert are firing. */
  readonly firing: number;
  readonly restarts: number;
  /** When it failed for good, or null. */
  readonly failedAt: number | null;
  /** Why it is not running well, or null. */
  readonly trouble: string | null;
  /** Null if its process does not answer. */
  readonly summary: Summary | null;
}

/** `report.json`, beside the server's front page. A flow's own page is at `flows/ID/`. */
export interface FlowList {
  readonly now: number;
  readonly flows: readonly ListedFlow[];
}

export type Usage = Pick<Summary, "memoryBytes" | "cpuSeconds">;
