import type { OutputFormat } from "../../formats/registry.js";

export interface PrometheusSpec {
  readonly kind: "prometheus";
  readonly port: number;
  /** What the names of its metrics begin with, in place of the query's name. */
  readonly prefix?: string;
  readonly maxSeries: number;
  /** A flow's `--format` is given to every sink. This one ignores it. */
  readonly format?: OutputFormat;
}
