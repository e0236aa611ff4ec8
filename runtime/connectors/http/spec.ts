import type { OutputFormat } from "../../formats/registry.js";
import type { TlsPaths } from "../common/net/parameters.js";
export interface HttpSinkSpec extends TlsPaths {
  readonly kind: "http" | "flumeHttp";
  readonly url: string;
  readonly format?: OutputFormat;
  readonly batch: number;
  /** The environment variable that holds the Authorization header. */
  readonly authEnv?: string;
}
