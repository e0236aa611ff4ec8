/** The clock and the log, which tests replace. */
export interface Services {
  /** Milliseconds since 1970. */
  clock(): number;
  /** Runs a task again and again, until the function that it returns is called. */
  repeat(millis: number, task: () => Promise<void>): () => void;
  /** Prints one line for the user. */
  log(line: string): void;
}

/** What all the parts of one run of a flow share. */
export interface RunContext extends Services {
  /** Aborted when the flow is asked to stop. */
  readonly stop: AbortSignal;
  /** The first part that fails aborts this with its error, and the others then stop. */
  readonly failure: AbortController;
  /** Present if the shell or the server runs the flow. `isLastRun`: its state will not be resumed. */
  readonly hosted: { readonly isLastRun: boolean } | undefined;
  /** Adds to what is done last, however the run ends. */
  defer(dispose: () => Promise<void> | void): void;
}
