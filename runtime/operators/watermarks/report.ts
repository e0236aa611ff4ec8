/** What a live stream has learned of its events' times. */
export interface ClockReport {
  readonly stream: string;
  /** The greatest among the steps that read the stream. */
  readonly slackMillis: number;
  readonly disorderMillis: number;
  /** The longest among its partitions. */
  readonly idleMillis: number;
  readonly watermark: number | null;
  readonly partitions: number;
  readonly idlePartitions: number;
}
