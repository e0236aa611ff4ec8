import type { OutputFormat } from "../../formats/registry.js";

export interface PostgresAccess {
  readonly kind: "postgres";
  readonly url: string;
  readonly passwordEnv?: string;
}

export interface PostgresSinkSpec extends PostgresAccess {
  readonly table: string;
  readonly batch: number;
  /** The engine gives every sink one, which this one does not use. */
  readonly format?: OutputFormat;
}

export interface PostgresSourceSpec extends PostgresAccess {
  /** A query, or the name of a table. */
  readonly query: string;
  /** In seconds. */
  readonly refresh: number;
}
