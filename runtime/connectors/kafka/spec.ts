import { printCall } from "../../api/specs/syntax.js";
import type { OutputFormat } from "../../formats/registry.js";
import type { TlsPaths } from "../common/net/parameters.js";

export const SASL_MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"] as const;

/** What the source and the sink have in common. */
export interface KafkaAccess extends TlsPaths {
  /** `HOST:PORT`, joined by commas. */
  readonly brokers: string;
  readonly topic: string;
  readonly tls: boolean;
  readonly sasl?: (typeof SASL_MECHANISMS)[number];
  /** The names of environment variables. */
  readonly userEnv?: string;
  readonly passwordEnv?: string;
}

export interface KafkaSourceSpec extends KafkaAccess {
  readonly kind: "kafka";
  readonly fromEnd: boolean;
  readonly group?: string;
  readonly envelope?: boolean;
  /** The address of a schema registry, and the environment variable that holds its Authorization header. */
  readonly registry?: string;
  readonly registryAuthEnv?: string;
}

export interface KafkaSinkSpec extends KafkaAccess {
  readonly kind: "kafka";
  readonly format?: OutputFormat;
  readonly batch: number;
  readonly envelope: boolean;
  readonly compression: Compression;
  readonly keyColumn?: string;
}

export function describeTopic({ brokers, topic }: KafkaAccess): string {
  return printCall("kafka", brokers, topic);
}

/** The environment variables that hold the user's name and password; none without SASL. */
export function secretsOf({ sasl, userEnv, passwordEnv }: KafkaAccess): readonly string[] {
  return sasl === undefined ? [] : [userEnv ?? "RTSQLC_KAFKA_USER", passwordEnv ?? "RTSQLC_KAFKA_PASSWORD"];
}

export type Compression = "none" | "gzip" | "snappy" | "lz4";
