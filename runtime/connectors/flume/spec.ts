import type { OutputFormat } from "../../formats/registry.js";
import type { Endpoint, TlsPaths } from "../common/net/parameters.js";
export type FlumeSourceSpec =
  | { readonly kind: "collector"; readonly port: number }
  /** `FROM NODE`. Without a port, it takes the first free one of the settings' range. */
  | { readonly kind: "node"; readonly name: string; readonly port?: number };

interface FlumeSink extends Endpoint {
  readonly format?: OutputFormat;
}

interface ModernSink extends FlumeSink, TlsPaths {
  readonly tls: boolean;
  readonly batch: number;
}

export interface AvroSinkSpec extends ModernSink {
  readonly kind: "flumeAvro";
  readonly deflate: boolean;
}

export interface ThriftSinkSpec extends ModernSink {
  readonly kind: "flumeThrift";
  readonly protocol: "compact" | "binary";
}

export type FlumeSinkSpec = AvroSinkSpec | ThriftSinkSpec | (FlumeSink & { readonly kind: "agentBESink" | "avroSink" });
