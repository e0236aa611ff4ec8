/** What another thread has made of a run of a file's lines. Both arrays are in memory that the threads share. */
export interface Segment {
  /** The lines, and after them whatever the thread has added, up to `used`. */
  readonly bytes: Buffer;
  used: number;
  /** The first `count` are filled. A count beyond the array's length means that they did not fit. */
  readonly values: Float64Array;
  count: number;
}
