// What may lie between a socket and its protocol.
import { Duplex } from "node:stream";
import { createServer } from "node:tls";
import { constants, createDeflate, createInflate } from "node:zlib";
import { causeOf } from "../../../core/errors.js";
import type { Credentials } from "./credentials.js";

export function isTls(head: Buffer): boolean {
  return head[0] === 0x16 && head[1] === 0x03;
}

export function isDeflate(head: Buffer): boolean {
  return head[0] === 0x78 && head.readUInt16BE(0) % 31 === 0;
}

/** One zlib stream in each direction, flushed after every write. It inflates only as fast as it is read. */
export function deflated(lower: Duplex): Duplex {
  const inflate = createInflate({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 1 << 16 });
  // The smallest memory level, since a port may have hundreds of these and its answers are a few bytes.
  const deflate = createDeflate({ flush: constants.Z_SYNC_FLUSH, memLevel: 4 });
  const upper: Duplex = new Duplex({
    read: () => void inflate.resume(),
    write(chunk: Buffer, _, done): void {
      deflate.write(chunk, () => lower.write("", done));
    },
    destroy(error, done): void {
      for (const stream of [inflate, deflate, lower]) stream.destroy();
      done(error);
    },
  });
  deflate.on("data", (bytes: Buffer) => lower.write(bytes));
  inflate
    .on("data", (chunk: Buffer) => upper.push(chunk) || inflate.pause())
    .on("end", () => upper.push(null))
    .on("error", (error) => upper.destroy(new Error(`its deflate stream is damaged: ${causeOf(error)}`)));
  lower.on("error", (error) => upper.destroy(error)).on("close", () => lower.readableEnded || upper.destroy());
  lower.pipe(inflate);
  return upper;
}

/** The server's side of a TLS handshake. With a `ca`, the client must have a certificate that it signed. */
export function acceptTls(lower: Duplex, credentials: Credentials): Promise<Duplex> {
  const requestCert = credentials.ca !== undefined;
  return new Promise((resolve, reject) => {
    // A server to itself, which is the documented way to learn whether this very stream was authorized.
    const server = createServer({ ...credentials, requestCert, rejectUnauthorized: false, allowHalfOpen: true });
    server.on("secureConnection", (secure) => {
      if (!requestCert || secure.authorized) return resolve(secure);
      const sent = secure.getPeerX509Certificate() !== undefined;
      secure.on("error", () => {}).destroy();
      return reject(
        new Error(
          sent ? `its certificate is not trusted (${secure.authorizationError})` : "it has no client certificate",
        ),
      );
    });
    server.on("tlsClientError", (error) => reject(new Error(`its TLS handshake failed: ${causeOf(error)}`)));
    lower.on("close", () => reject(new Error("it left during the TLS handshake")));
    server.emit("connection", lower);
  });
}
