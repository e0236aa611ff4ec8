import { isIP } from "node:net";
import { userInfo } from "node:os";
import type { ConnectionOptions } from "node:tls";
import pg from "pg";
import { SECOND } from "../../core/calendar/civil.js";
import { roughSeconds } from "../../core/duration.js";
import { causeOf, orNothing } from "../../core/errors.js";
import { printableLine, shorten } from "../../core/printable.js";
import { readCredentials } from "../common/net/credentials.js";
import type { Address } from "./address.js";
import { isSocket, parseAddress, passwordVariable, sslModeOf } from "./address.js";
import type { PostgresAccess } from "./spec.js";

const LONGEST_CONNECT_MILLIS = 10_000;
const NO_TLS = "The server does not support SSL connections";
/** Node's codes for a certificate that fails its check. */
const UNTRUSTED = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;
/** The code for a login that the server's rules do not allow, as over the wrong kind of connection. */
const NOT_ALLOWED = "28000";

/** The flow's own settings are at fault, so waiting would not help. */
export class Misconfigured extends Error {}

/** The SQLSTATE, if the server has answered with an error. */
export function sqlStateOf(error: unknown): string | undefined {
  return error instanceof pg.DatabaseError ? error.code : undefined;
}

/** What the server has said, on one line. */
export function messageOf(error: unknown): string {
  if (!(error instanceof pg.DatabaseError)) return causeOf(error);
  const column = /, column (.*?):/.exec(error.where ?? "")?.[1];
  const parts = [error.message, column && `in the column ${column}`, error.detail];
  return printableLine(shorten(parts.filter(Boolean).join("; "), 500));
}

/** One connection. */
export class Session {
  open = true;

  private constructor(readonly client: pg.Client) {
    const ended = (): void => {
      this.open = false;
    };
    client.on("error", ended).on("end", ended);
  }

  /** TLS follows `sslmode` as it does in psql. */
  static async connect(spec: PostgresAccess, timeoutMillis: number): Promise<Session> {
    const address = parseAddress(spec.url);
    const mode = isSocket(address) ? "disable" : sslModeOf(address.sslmode ?? (process.env.PGSSLMODE || undefined));
    const config = configOf(spec, address, timeoutMillis);
    const tryWith = async (ssl: ConnectionOptions | false): Promise<Session> => {
      const session = new Session(new pg.Client({ ...config, ssl }));
      await session.client.connect().catch((error) => {
        session.close();
        throw error;
      });
      return session;
    };
    if (mode === "disable") return tryWith(false);
    return tryWith(tlsOf(address, mode)).catch((error) => {
      if (mode !== "prefer" && mode !== "allow")
        throw error.message === NO_TLS || UNTRUSTED.test(error.code) ? new Misconfigured(causeOf(error)) : error;
      if (error.message === NO_TLS) return tryWith(false);
      return sqlStateOf(error) === NOT_ALLOWED
        ? tryWith(false).catch(() => Promise.reject(error))
        : Promise.reject(error);
    });
  }

  /** The protocol for parameters is always used, since it takes only one statement. */
  async rows<Row extends unknown[]>(text: string, ...values: unknown[]): Promise<Row[]> {
    const query = { text, values, rowMode: "array", queryMode: "extended" } as const;
    return (await this.client.query<Row>(query)).rows;
  }

  /** Ends the connection if the work takes longer. */
  async within<T>(millis: number, work: () => Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        reject(new Error(`no answer came in ${roughSeconds(millis)}`));
        this.close();
      }, millis);
    });
    return Promise.race([work(), late]).finally(() => clearTimeout(timer));
  }

  close(): void {
    this.open = false;
    this.client.end().catch(() => {});
    this.client.connection.stream.destroy();
  }
}

function configOf(spec: PostgresAccess, address: Address, timeoutMillis: number): pg.ClientConfig {
  const variable = passwordVariable(spec);
  const user = address.user ?? (process.env.PGUSER || process.env.USER || orNothing(() => userInfo().username));
  return {
    host: address.host,
    port: Number(address.port),
    user,
    database: address.dbname ?? user,
    password(): string {
      const password = variable === undefined ? address.password : process.env[variable];
      if (password) return password;
      throw new Misconfigured(`it asks for a password; set the variable ${variable}`);
    },
    application_name: address.application_name ?? "rtsqlc",
    options: address.options,
    client_encoding: "UTF8",
    enableChannelBinding: address.channel_binding !== "disable",
    keepAlive: true,
    connectionTimeoutMillis:
      SECOND * Number(address.connect_timeout) || Math.min(timeoutMillis, LONGEST_CONNECT_MILLIS),
  };
}

function tlsOf({ host, sslrootcert, sslcert: cert, sslkey: key }: Address, mode: string): ConnectionOptions {
  const ca = sslrootcert === "system" ? undefined : sslrootcert;
  const isFull = mode === "verify-full" || sslrootcert === "system";
  try {
    return {
      ...readCredentials({ ca, cert, key }),
      ...(isIP(host) ? { host } : {}),
      rejectUnauthorized: isFull || mode === "verify-ca" || ca !== undefined,
      ...(isFull ? {} : { checkServerIdentity: () => undefined }),
    };
  } catch (error) {
    throw new Misconfigured(causeOf(error));
  }
}
