import type { OutputFormat } from "../../formats/registry.js";

export interface RollingFilesSpec {
  readonly kind: "files";
  /** A local path or an s3:// address, with fields such as `%Y` and `%{column}`. */
  readonly path: string;
  readonly format?: OutputFormat;
  /** In bytes, before compression. */
  readonly maxSize: number;
  /** In seconds. */
  readonly maxAge?: number;
  readonly timezone?: string;
  readonly timeColumn?: string;
}
