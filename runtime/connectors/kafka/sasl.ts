// Logging in: PLAIN (RFC 4616) and SCRAM (RFC 5802). Like Kafka, it takes names and passwords as they are.

import { createHash, createHmac, pbkdf2Sync, randomBytes } from "node:crypto";
import { type KafkaAccess, secretsOf } from "./spec.js";
import type { Api } from "./wire/apis.js";
import { SASL_AUTHENTICATE, SASL_AUTHENTICATE_WITH_SESSION, SASL_HANDSHAKE } from "./wire/apis.js";
import { Code, FatalError } from "./wire/errors.js";

const [LEAST_ITERATIONS, MOST_ITERATIONS] = [4096, 1_000_000];

export interface Login {
  readonly mechanism: string;
  readonly user: string;
  readonly password: string;
}

export function loginFor(access: KafkaAccess): Login | undefined {
  const [user = "", password = ""] = secretsOf(access).map((variable) => {
    const value = process.env[variable];
    if (!value) throw new Error(`the environment variable ${variable}, which sasl= needs, is not set`);
    return value;
  });
  return access.sasl && { mechanism: access.sasl.toUpperCase(), user, password };
}

/** A connection to a broker. */
interface Requester {
  ask<Request, Response>(api: Api<Request, Response>, request: NoInfer<Request>): Promise<Response>;
  knows(api: Pick<Api<unknown, unknown>, "key" | "version">): boolean;
}

/** Resolves to how long the session lasts, in milliseconds. */
export async function logIn(connection: Requester, login: Login): Promise<number> {
  const { mechanism, user, password } = login;
  const { error, mechanisms } = await connection.ask(SASL_HANDSHAKE, { mechanism });
  if (error === Code.unsupportedMechanism)
    throw new FatalError(`it takes ${mechanisms.join(", ")}, and not ${mechanism}`);
  if (error !== 0) throw new FatalError("that port asks for no login; leave out sasl=");

  let sessionMillis = 0;
  async function exchange(text: string): Promise<string> {
    const request = { token: Buffer.from(text) };
    const answer = connection.knows(SASL_AUTHENTICATE_WITH_SESSION)
      ? await connection.ask(SASL_AUTHENTICATE_WITH_SESSION, request)
      : { ...(await connection.ask(SASL_AUTHENTICATE, request)), sessionMillis: 0 };
    sessionMillis = answer.sessionMillis;
    if (answer.error !== 0) throw new FatalError(`it refuses the user's name or password (${mechanism})`);
    return answer.token.toString();
  }
  if (mechanism === "PLAIN") await exchange(`\0${user}\0${password}`);
  else await scram(login, randomBytes(18).toString("base64"), exchange);
  return sessionMillis || Number.POSITIVE_INFINITY;
}

export async function scram(
  { mechanism, user, password }: Login,
  nonce: string,
  exchange: (text: string) => Promise<string>,
): Promise<void> {
  const hash = `sha${mechanism.slice(-3)}`;
  const hmac = (key: Buffer, text: string): Buffer => createHmac(hash, key).update(text).digest();
  const first = `n=${user.replaceAll("=", "=3D").replaceAll(",", "=2C")},r=${nonce}`;
  const challenge = await exchange(`n,,${first}`);
  const [, nonces = "", salt = "", count = ""] = /^r=([^,]+),s=([^,]+),i=(\d+)/.exec(challenge) ?? [];
  if (!nonces.startsWith(nonce) || +count < LEAST_ITERATIONS || +count > MOST_ITERATIONS)
    throw new FatalError(`its ${mechanism} challenge is not a safe one`);

  const salted = pbkdf2Sync(password, Buffer.from(salt, "base64"), +count, Number(mechanism.slice(-3)) / 8, hash);
  const last = `c=biws,r=${nonces}`;
  const transcript = `${first},${challenge},${last}`;
  const key = hmac(salted, "Client Key");
  const signature = hmac(createHash(hash).update(key).digest(), transcript);
  const proof = Buffer.from(key.map((byte, at) => byte ^ (signature[at] as number)));
  const verdict = await exchange(`${last},p=${proof.toString("base64")}`);
  if (verdict.split(",")[0] !== `v=${hmac(hmac(salted, "Server Key"), transcript).toString("base64")}`)
    throw new FatalError("it cannot prove that it knows the password, and so may not be the broker");
}
