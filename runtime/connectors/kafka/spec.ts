// What the kafka source and sink have in common. Every flow can read these specs, though few carry the client.
import { FLAG, named, oneOf, type Parameter, TEXT } from "../../api/specs/calls.js";
import { SpecError } from "../../api/specs/syntax.js";

export const SASL_MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"] as const;

export interface KafkaAccess {
  /** `HOST:PORT`, joined by commas. */
  readonly brokers: string;
  readonly topic: string;
  readonly tls: boolean;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly sasl?: (typeof SASL_MECHANISMS)[number];
  /** The names of environment variables. */
  readonly userEnv?: string;
  readonly passwordEnv?: string;
}

const BROKERS: Parameter<string> = {
  expected: 'a list such as "kafka1:9092,kafka2:9092"',
  quoted: true,
  read(value) {
    const brokers = String(value)
      .split(",")
      .map((broker) => {
        const [, host, port = "9092"] = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i.exec(broker.trim()) ?? [];
        return host !== undefined && +port > 0 && +port < 65536 ? `${host}:${+port}` : undefined;
      });
    return typeof value === "string" && !brokers.includes(undefined) ? brokers.join() : undefined;
  },
};
const TOPIC: Parameter<string> = {
  expected: 'a "double-quoted" name of up to 249 letters, digits, dots, dashes and underscores',
  quoted: true,
  read: (value) => (typeof value === "string" && /^(?!\.\.?$)[\w.-]{1,249}$/.test(value) ? value : undefined),
};
/** It can hold no secret, so messages may show it. */
export const REGISTRY: Parameter<string> = {
  expected: 'an address such as "http://registry:8081", with no login or query; a login goes in registryAuthEnv=',
  quoted: true,
  read: (value) =>
    typeof value === "string" && /^https?:\/\/[^@?#]+$/i.test(value) && URL.canParse(value)
      ? new URL(value).href.replace(/\/+$/, "")
      : undefined,
};
const OPTIONAL_TEXT = named(TEXT, undefined);

export const KAFKA_TOPIC = { brokers: BROKERS, topic: TOPIC };
export const KAFKA_SECURITY = {
  tls: named(FLAG, false),
  ca: OPTIONAL_TEXT,
  cert: OPTIONAL_TEXT,
  key: OPTIONAL_TEXT,
  sasl: named(oneOf(SASL_MECHANISMS), undefined),
  userEnv: OPTIONAL_TEXT,
  passwordEnv: OPTIONAL_TEXT,
};

export function checkedAccess<Access extends KafkaAccess>(access: Access): Access {
  if (access.key !== undefined && access.cert === undefined)
    throw new SpecError("kafka has a key=, which is for TLS, but no cert=");
  if ((access.userEnv ?? access.passwordEnv) !== undefined && access.sasl === undefined)
    throw new SpecError(`kafka names a variable for logging in, but no sasl=, such as "${SASL_MECHANISMS[0]}"`);
  return access;
}

/** The environment variables that hold the user's name and password; none without SASL. */
export function secretsOf({ sasl, userEnv, passwordEnv }: KafkaAccess): readonly string[] {
  return sasl === undefined ? [] : [userEnv ?? "RTSQLC_KAFKA_USER", passwordEnv ?? "RTSQLC_KAFKA_PASSWORD"];
}
