import { X509Certificate } from "node:crypto";
import { closeSync, constants, readFileSync } from "node:fs";
import { createSecureContext, type SecureContextOptions } from "node:tls";
import type { TlsFiles } from "../../../api/listen.js";
import { attempt } from "../../../core/errors.js";
import { openQueryFile } from "../files/confinement.js";

export const PASSPHRASE = "RTSQLC_TLS_PASSPHRASE";

/** The flow's own certificate, if it has one, and whom it trusts, if not the usual authorities. */
export type Credentials = Pick<SecureContextOptions, "cert" | "key" | "pfx" | "passphrase" | "ca">;

function readWhole(path: string): Buffer {
  const fd = openQueryFile(path, constants.O_RDONLY, "read");
  try {
    return readFileSync(fd);
  } finally {
    closeSync(fd);
  }
}

export function readCredentials({ cert, key, ca }: TlsFiles): Credentials {
  const read = (path: string, role: string): Buffer => attempt(`read the TLS ${role} ${path}`, () => readWhole(path));
  const credentials: Credentials = { passphrase: process.env[PASSPHRASE] };
  if (cert !== undefined) {
    const bytes = read(cert, "certificate");
    const own = bytes.includes("-----BEGIN") ? { cert: bytes, key: read(key ?? cert, "key") } : { pfx: bytes };
    Object.assign(credentials, own);
    const needs = `a PEM certificate with its key (--tls-key) or a PKCS #12 file, and any passphrase in ${PASSPHRASE}`;
    attempt(`use ${cert}, which must be ${needs}`, () => createSecureContext(credentials));
  }
  if (ca !== undefined) {
    const bytes = read(ca, "authority");
    // TLS itself would skip what it cannot read, and then trust no one.
    attempt(`use ${ca}, which must hold PEM certificates`, () => new X509Certificate(bytes.toString()));
    credentials.ca = bytes;
  }
  return credentials;
}
