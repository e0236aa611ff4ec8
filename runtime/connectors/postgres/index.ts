// PostgreSQL: a table as a sink, and a query as a lookup table.

import type { Connector, Permission } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import type { Parameter } from "../../api/specs/calls.js";
import { define, NAMED_TEXT, named, TEXT, whole } from "../../api/specs/calls.js";
import { printCall } from "../../api/specs/syntax.js";
import { SECOND } from "../../core/calendar/civil.js";
import { batchSize, tlsPermissions, variablePermissions } from "../common/net/parameters.js";
import { isSocket, parseAddress, passwordVariable, shownAddress } from "./address.js";
import { parseTableName } from "./names.js";
import type { PostgresAccess, PostgresSinkSpec, PostgresSourceSpec } from "./spec.js";

const ADDRESS: Parameter<string> = {
  expected: 'an address such as "postgres://user@host/database"',
  quoted: true,
  read: (value) => (typeof value === "string" && parseAddress(value) ? value : undefined),
};
const TABLE: Parameter<string> = {
  expected: 'a name such as "hits" or "logs.hits", in which any other marks need \\"double quotes\\" as in SQL',
  quoted: true,
  read: (value) => (TEXT.read(value) && parseTableName(value as string) ? (value as string) : undefined),
};

/** What a connection needs besides the network. A socket logs the flow in as the user who runs it. */
function toLogIn(spec: PostgresAccess): Permission[] {
  const address = parseAddress(spec.url);
  const { host, sslrootcert: ca, sslcert: cert, sslkey: key } = address;
  return [
    ...(isSocket(address) ? [{ kind: "read", path: host, secret: true } as const] : []),
    ...variablePermissions(passwordVariable(spec)),
    ...tlsPermissions({ ca: ca === "system" ? undefined : ca, cert, key }),
  ];
}

const SECRETS = {
  redact: <Own extends PostgresAccess>(spec: Own): Own => ({ ...spec, url: shownAddress(spec.url) }),
  holdsSecret: ({ url }: PostgresAccess): boolean => parseAddress(url).password !== undefined,
};

export const postgres: Connector<PostgresSourceSpec, PostgresSinkSpec> = {
  sources: {
    postgres: {
      ...SECRETS,
      calls: [
        define(
          ["postgres"],
          { url: ADDRESS, query: TEXT, refresh: named(whole(0, 31_622_400), 60), passwordEnv: NAMED_TEXT },
          "Reads the rows of a query or a table in [PostgreSQL](postgres.md#a-lookup-table)",
          (values) => ({ kind: "postgres", ...values }),
        ),
      ],
      defaultFormat: "json",
      describe: ({ url, query }) => printCall("postgres", shownAddress(url), query),
      capabilities: () => ({ ...PLAIN_STREAM, bounded: true, replayable: true, table: true }),
      refreshMillis: ({ refresh }) => (refresh === 0 ? Number.POSITIVE_INFINITY : refresh * SECOND),
      permissions(spec) {
        const url = shownAddress(spec.url);
        return [{ kind: "readRemote", url, grantedBy: [url, url.slice(0, url.lastIndexOf("/"))] }, ...toLogIn(spec)];
      },
      open: async (spec, options) => (await import("./source.js")).openQuery(spec, options),
    },
  },
  sinks: {
    postgres: {
      ...SECRETS,
      local: false,
      calls: [
        define(
          ["postgres"],
          { url: ADDRESS, table: TABLE, batch: batchSize(20_000), passwordEnv: NAMED_TEXT },
          "Writes to a table in [PostgreSQL](postgres.md)",
          (values) => ({ kind: "postgres", ...values }),
        ),
      ],
      describe: ({ url, table }) => printCall("postgres", shownAddress(url), table),
      permissions: (spec) => [{ kind: "send" }, ...toLogIn(spec)],
      defaultFormat: () => "json",
      open: async (spec, options) => (await import("./sink.js")).openTable(spec, options),
    },
  },
};
