// A connection URI, as PostgreSQL's own clients read it. The library's parser would open the files that it names.

import { SpecError } from "../../api/specs/syntax.js";
import { orNothing } from "../../core/errors.js";
import { parsePort } from "../../core/settings.js";
import type { PostgresAccess } from "./spec.js";

const SSL_MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"] as const;
const PARAMETERS = [
  "host",
  "port",
  "dbname",
  "user",
  "password",
  "sslmode",
  "sslrootcert",
  "sslcert",
  "sslkey",
  "channel_binding",
  "application_name",
  "options",
  "connect_timeout",
] as const;
const URI =
  /^postgres(?:ql)?:\/\/(?:([^:@/?]*)(?::([^/?]*))?@)?(?:\[([\da-f:.]+)\]|([^:/?@]*))(?::(\d*))?(?:\/([^?@]*))?(?:\?(.*))?$/is;
/** Where Debian, Red Hat and the official image keep the server's socket. */
const SOCKET_FOLDER = "/var/run/postgresql";

export type Address = Readonly<Partial<Record<(typeof PARAMETERS)[number], string>>> & {
  /** A name, an IP address, or the folder of a Unix socket. */
  readonly host: string;
  readonly port: string;
};

/** No message repeats a part of the address, since any part may be a misplaced password. */
export function parseAddress(url: string): Address {
  const [whole, user, password, ipv6, host = ipv6, port, dbname, query = ""] = URI.exec(url) ?? [];
  if (whole === undefined)
    throw new SpecError(
      "postgres takes an address such as postgres://user@host:5432/database; write any / ? or @ in a password as %2F, %3F or %40",
    );
  const pairs = query
    .split("&")
    .filter(Boolean)
    .map((pair) => pair.split(/=(.*)/s, 2));
  if (pairs.some(([name]) => !(PARAMETERS as readonly unknown[]).includes(name)))
    throw new SpecError(
      `the address of postgres has an unknown parameter; those that it takes are ${PARAMETERS.join(", ")}`,
    );
  const given = [...Object.entries({ user, password, host, port, dbname }), ...pairs].filter(([, value]) => value);
  const decoded = orNothing(() => given.map(([name, value]) => [name, decodeURIComponent(value as string)]));
  if (decoded === undefined || decoded.some(([, value]) => value?.includes("\0")))
    throw new SpecError("the address of postgres has a stray %; write that as %25");
  const address: Address = { host: SOCKET_FOLDER, port: "5432", ...Object.fromEntries(decoded) };
  if (!parsePort(address.port)) throw new SpecError("the port of postgres must be from 1 to 65535");
  if (address.host.includes(","))
    throw new SpecError("postgres takes one host; for a backup, write a failover, < a ? b >");
  sslModeOf(address.sslmode);
  return address;
}

export function sslModeOf(text: string = "prefer"): (typeof SSL_MODES)[number] {
  const mode = SSL_MODES.find((each) => each === text);
  if (mode === undefined) throw new SpecError(`sslmode must be one of ${SSL_MODES.join(", ")}`);
  return mode;
}

export function isSocket({ host }: Address): boolean {
  return host.startsWith("/");
}

/** With no login, and no parameters. */
export function shownAddress(url: string): string {
  const address = parseAddress(url);
  const { host, port, dbname = "" } = address;
  const place = isSocket(address) ? encodeURIComponent(host) : host.includes(":") ? `[${host}]` : host;
  return `postgres://${host === SOCKET_FOLDER ? "" : place}${port === "5432" ? "" : `:${port}`}/${encodeURIComponent(dbname)}`;
}

/** The variable that holds the password, unless the address does. */
export function passwordVariable({ url, passwordEnv }: PostgresAccess): string | undefined {
  return passwordEnv ?? (parseAddress(url).password === undefined ? "PGPASSWORD" : undefined);
}
