/** Says how much of a sender's call is on disk. It is written in the same record as the call's events. */
export interface Receipt {
  /** The run and the connection. A later receipt with this key takes its place. */
  readonly key: string;
  readonly run: string;
  readonly boot: string;
  readonly host: string;
  /** How many of the call's events are on disk. */
  readonly count: number;
  readonly digest: string;
  /** The digest of the call before it. */
  readonly previous?: string | undefined;
  /** The key of the receipt whose call this one repeats. */
  readonly replaces?: string | undefined;
}
