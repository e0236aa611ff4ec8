export interface HdfsSpec {
  readonly kind: "hdfs";
  readonly scheme: string;
  readonly authority: string;
  /** From the root. It may be a glob. */
  readonly file: string;
}

export function urlOf({ scheme, authority, file }: HdfsSpec): string {
  return `${scheme}://${authority}${file}`;
}
