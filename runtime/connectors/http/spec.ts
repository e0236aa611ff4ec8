import type { OutputFormat } from "../../formats/registry.js";
import type { TlsPaths } from "../common/net/parameters.js";

export type Header = readonly [name: string, value: string];

/** What every sink that posts has. */
export interface WebSinkSpec extends TlsPaths {
  readonly kind: "http" | "flumeHttp" | "slack" | "alertmanager";
  readonly url: string;
  readonly format?: OutputFormat;
  readonly batch: number;
  /** The environment variable that holds the Authorization header. */
  readonly authEnv?: string;
  readonly header?: readonly Header[];
  /** Each value is the name of the environment variable that holds it. */
  readonly headerEnv?: readonly Header[];
  /** For `http`: the column that is the whole body of a request, or for Loki the line. */
  readonly bodyColumn?: string;
  /** For `http`: the store whose requests it makes, and for Loki, the columns that are labels, with commas between. */
  readonly body?: "clickhouse" | "elasticsearch" | "loki";
  readonly labels?: string;
  /** For `alertmanager`: the seconds after which firing alerts are sent again. */
  readonly resend?: number;
}

export interface HttpSourceSpec {
  readonly kind: "http";
  readonly port: number;
  /** The environment variable that holds the Authorization header which each request must have. */
  readonly authEnv?: string;
}
