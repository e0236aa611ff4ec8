/** What watermarks depend on in a source. */
export interface SourceTraits {
  /**
   * `file`: regular files, which end and can be read twice. `pipe`: stored events that can be read only once.
   * `live`: events that are happening now, so that their times can be held against the clock.
   */
  readonly mode: "file" | "pipe" | "live";
  /** `HOST:PORT`, if the source listens. */
  readonly address?: string | undefined;
  /** The events come with times of their own, though the source has no port. */
  readonly timed?: boolean;
  /** The source is several files. */
  readonly merged?: boolean;
  /** The source is a log or a topic, which keeps its events while it is not read. */
  readonly retainsEvents?: boolean;
  /** By the `partition` of their origins. */
  readonly partitions?: ReadonlyMap<string, PartitionStatus>;
}

/** What a source knows of one of its partitions: a tailed file, a connection, or a partition of a topic. */
export interface PartitionStatus {
  /** The partition has, or may have, input that has not been read. */
  readonly unread: boolean;
  /** The partition is a file, so once it has been read to its end, no event of it is on its way. */
  readonly isFile?: boolean;
  /** For how many milliseconds a broker has confirmed that nothing came. */
  readonly quiet?: number;
}
