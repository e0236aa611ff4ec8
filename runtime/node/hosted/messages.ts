// What the execution environment and the process of one of its flows say to each other.
import type { Folders } from "../../connectors/common/files/confinement.js";
import type { Report } from "../../engine/metrics/report.js";

/** How much of a spool may be read. */
export interface SpoolExtent {
  readonly spool: number;
  readonly end: number;
  readonly ended: boolean;
}

export interface SpoolAccess extends SpoolExtent {
  readonly folder: string;
  /** Where the flow begins, unless its state says. */
  readonly from: number;
  /** The port that fills it, if a port does. */
  readonly address: string | undefined;
  /** A named flow fills it. */
  readonly derived: boolean;
}

/** `patient`: the flow waits for its watchers, and they lose no row. */
export type Watching = "none" | "lossy" | "patient";

export interface Audience {
  /** Of those who take the flow's rows. */
  readonly watching: Watching;
  /** Someone takes its current table in their place. */
  readonly draws: boolean;
  /** Someone has come late, and waits for the rows of the current table before taking its changes. */
  readonly isJoined: boolean;
}

/** `suspend` and `cancel` leave windows open; `finish` gives their rows. Only the first expects another run. */
export type StopMode = "suspend" | "cancel" | "finish";

export interface Launch {
  readonly args: readonly string[];
  readonly folders: Folders | undefined;
  readonly spools: readonly SpoolAccess[];
  /** Other flows may read its rows. */
  readonly publishes: boolean;
  readonly audience: Audience;
}

export type ToFlow =
  | ({ readonly type: "launch" } & Launch)
  | ({ readonly type: "spool" } & SpoolExtent)
  | { readonly type: "watch"; readonly audience: Audience }
  | { readonly type: "taken"; readonly length: number }
  | { readonly type: "published" }
  | { readonly type: "newReader" }
  | { readonly type: "report" }
  | { readonly type: "stop"; readonly mode: StopMode };

/** A row's number, its time, and its values as JSON. One with no time is a mark. */
export type PublishedRow = readonly [number: number, time: number | null, json: string];

export type FromFlow =
  | { readonly type: "started" }
  | { readonly type: "log"; readonly line: string }
  /** Lines of the text format, after `lost` rows that there was no room for. */
  | { readonly type: "rows"; readonly text: string; readonly count: number; readonly lost: number }
  /** The same for the rows of the current table. */
  | { readonly type: "present"; readonly text: string; readonly count: number; readonly lost: number }
  /** A `TableSnapshot`, as JSON. A whole one is the last, of an input that has ended. */
  | { readonly type: "table"; readonly text: string; readonly isWhole: boolean }
  | { readonly type: "saved"; readonly spool: number; readonly offset: number }
  /** A named flow's spool has ended, and not because that flow's input did. */
  | { readonly type: "cutOff"; readonly spool: number }
  | { readonly type: "publish"; readonly rows: readonly PublishedRow[] }
  | { readonly type: "report"; readonly report: Report | string }
  /** While it finishes: it has got further, or waits for what is sure to come. */
  | { readonly type: "progress" }
  /** The process group of an `exec` source's command, which must not outlive the flow. */
  | { readonly type: "command"; readonly group: number; readonly running: boolean }
  /** `stopped`: it did not come to the end of its input. */
  | { readonly type: "done"; readonly stopped: boolean };

export type Send = (message: FromFlow) => void;
