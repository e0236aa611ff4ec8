// Who may reach a server.
import { lookup } from "node:dns/promises";
import type { Socket } from "node:net";
import type { TLSSocket, TlsOptions } from "node:tls";
import { isLoopback } from "../runtime/connectors/common/net/address.js";
import { type Credentials, readCredentials } from "../runtime/connectors/common/net/credentials.js";
import { causeOf, UsageError } from "../runtime/core/errors.js";
import type { Settings } from "../runtime/core/settings.js";
import { SERVER_TLS, TOKEN_VARIABLE, tlsFilesOf } from "./config/settings.js";
import { isToken, readToken } from "./config/token.js";

const SHORTEST_TOKEN = 16;

export class AccessControl {
  private constructor(
    /** An address, not a name. */
    readonly bind: string,
    readonly credentials: Credentials | undefined,
    private readonly token: string | undefined,
  ) {}

  /** Refuses a host beyond loopback, unless clients there would be both private and known. */
  static async at(host: string, settings: Settings): Promise<AccessControl> {
    const files = tlsFilesOf(settings, SERVER_TLS);
    if (files.cert === undefined && (files.key ?? files.ca) !== undefined)
      throw new UsageError("--tls-key and --tls-ca need --tls-cert");
    const token = readToken(settings);
    const { address } = await lookup(host).catch((error) =>
      Promise.reject(new Error(`cannot listen on ${host}: ${causeOf(error)}`)),
    );
    if (!isLoopback(address)) {
      if (files.cert === undefined || (token ?? files.ca) === undefined) {
        throw new UsageError(
          `${host} is beyond loopback, where the server demands TLS (--tls-cert), and a token (--token-file or ${TOKEN_VARIABLE}) or client certificates (--tls-ca)`,
        );
      }
      if (token !== undefined && token.length < SHORTEST_TOKEN)
        throw new UsageError(`beyond loopback, the token must have at least ${SHORTEST_TOKEN} characters`);
    }
    return new AccessControl(address, files.cert === undefined ? undefined : readCredentials(files), token);
  }

  /** A client without a certificate gets through the handshake, so that it can be told, or give a token. */
  get tls(): TlsOptions | undefined {
    const { credentials } = this;
    return credentials && { ...credentials, requestCert: credentials.ca !== undefined, rejectUnauthorized: false };
  }

  get demands(): string {
    return [this.token && "a token", this.credentials?.ca && "a client certificate"].filter(Boolean).join(" or ");
  }

  admits(socket: Socket, token: string | undefined): boolean {
    if (this.demands === "") return true;
    if (this.credentials?.ca !== undefined && (socket as TLSSocket).authorized) return true;
    return token !== undefined && this.token !== undefined && isToken(token, this.token);
  }
}
