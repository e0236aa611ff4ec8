import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import { connect as connectSecurely } from "node:tls";
import { isLoopback } from "../../runtime/connectors/common/net/address.js";
import { readCredentials } from "../../runtime/connectors/common/net/credentials.js";
import type { Settings } from "../../runtime/core/settings.js";
import { CLIENT_TLS, flagOf, tlsFilesOf } from "../../server/config/settings.js";

/** A token never crosses a network in the clear. The socket is destroyed if `deadline` is aborted first. */
export async function dialServer(
  host: string,
  port: number,
  settings: Settings,
  { hasToken, timeout }: { hasToken: boolean; timeout: AbortSignal },
): Promise<Socket> {
  const files = tlsFilesOf(settings, CLIENT_TLS);
  const plain = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 });
  timeout.addEventListener("abort", () => plain.destroy(timeout.reason));
  await once(plain, "connect");
  plain.on("error", () => {});
  const isAsked = flagOf(settings, CLIENT_TLS) || (files.ca ?? files.cert) !== undefined;
  if (!isAsked && (!hasToken || isLoopback(plain.remoteAddress ?? ""))) return plain;
  try {
    const secure = connectSecurely({
      ...readCredentials(files),
      socket: plain,
      host,
      servername: isIP(host) ? undefined : host,
    });
    await once(secure, "secureConnect", { signal: timeout });
    return secure.on("error", () => {});
  } catch (error) {
    plain.destroy();
    throw error;
  }
}
