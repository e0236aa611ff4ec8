/** What the top of a file has shown about all of it. It is plain data: with it, a framer can begin at any event. */
export interface Learnt {
  encoding?: string;
  lineEnd?: "lf" | "cr";
  table?: TableShape;
  /** One for each framing, where streams of several formats share the file. */
  shared?: Learnt[];
}

/** How a delimited file is laid out. */
export interface TableShape {
  readonly delimiter: string;
  /** The fields of the header, or null if there is none. */
  readonly header: readonly string[] | null;
}
