// X.509 certificates made on the spot, so that the tests need no openssl and the repository holds no key.
import { generateKeyPairSync, sign } from "node:crypto";

function der(tag, ...parts) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(6, Buffer.from(hex, "hex"));
const nameOf = (name) => sequence(der(0x31, sequence(oid("550403"), der(0x0c, Buffer.from(name)))));
const ECDSA_SHA256 = sequence(oid("2a8648ce3d040302"));
const IS_AUTHORITY = sequence(oid("551d13"), der(4, sequence(der(1, Buffer.of(255)))));
const LOOPBACK = der(0x87, Buffer.of(127, 0, 0, 1));
const madeFor = (host) => sequence(oid("551d11"), der(4, sequence(host ? der(0x82, Buffer.from(host)) : LOOPBACK)));

/** With no issuer, an authority; with one, a certificate for the host, or else for 127.0.0.1. */
export function certificate(name, issuer, host) {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const key = privateKey.export({ type: "pkcs8", format: "pem" });
  const content = sequence(
    der(0xa0, der(2, Buffer.of(2))),
    der(2, Buffer.of(1)),
    ECDSA_SHA256,
    nameOf(issuer?.name ?? name),
    sequence(der(0x17, Buffer.from("200101000000Z")), der(0x18, Buffer.from("99991231235959Z"))),
    nameOf(name),
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(issuer ? madeFor(host) : IS_AUTHORITY)),
  );
  const signed = sequence(content, ECDSA_SHA256, der(3, Buffer.of(0), sign("sha256", content, issuer?.key ?? key)));
  const lines = signed.toString("base64").replace(/.{1,64}/g, "$&\n");
  return { name, key, cert: `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n` };
}

export const AUTHORITY = certificate("authority");
export const SERVER = certificate("server", AUTHORITY);
export const CLIENT = certificate("client", AUTHORITY);
export const TLS_FILES = {
  "ca.pem": AUTHORITY.cert,
  "server.pem": SERVER.cert,
  "server.key": SERVER.key,
  "client.pem": CLIENT.cert + CLIENT.key,
};
