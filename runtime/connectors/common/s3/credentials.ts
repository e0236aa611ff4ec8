// Finds the keys for S3 where AWS's SDKs do. Their own package for that is several times the size of a flow.

import { readFileSync } from "node:fs";
import { MINUTE } from "../../../core/calendar/civil.js";
import { attempt, causeOf, orNothing } from "../../../core/errors.js";
import type { DialOptions } from "../net/dial.js";
import { proxyFor } from "../net/proxy.js";
import type { Question } from "../net/web-client.js";
import { WebClient } from "../net/web-client.js";
import type { AwsSettings } from "./profile.js";
import { domainOf } from "./profile.js";
import { rootOf, textAt } from "./xml.js";

/** Temporary keys are renewed this long before they expire. */
const RENEWAL_MILLIS = 5 * MINUTE;
/** Outside EC2 the metadata service does not answer, and a flow should soon go on without it. */
const METADATA_MILLIS = 1000;
const CONTAINER_HOST = "169.254.170.2";
const METADATA_SERVICE = "http://169.254.169.254";
/** The entries of a profile that gets its keys in a way that is not supported. */
const OTHER_LOGINS = ["sso_session", "sso_start_url", "role_arn", "credential_process"];

export interface AwsKeys {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string | undefined;
  readonly expires?: number;
}

/** Gives a function for the current keys. With none, requests are anonymous. */
export function keySource(settings: AwsSettings, timeoutMillis: number): () => Promise<AwsKeys | undefined> {
  let found: { keys: AwsKeys | undefined } | undefined;
  return async () => {
    const { expires = Number.POSITIVE_INFINITY } = found?.keys ?? {};
    if (found !== undefined && Date.now() < expires - RENEWAL_MILLIS) return found.keys;
    const keys = await findKeys(settings, timeoutMillis);
    // A metadata service that is slow once must not turn a role into nobody.
    if (keys === undefined && found?.keys !== undefined) return found.keys;
    found = { keys };
    return keys;
  };
}

async function findKeys(settings: AwsSettings, timeoutMillis: number): Promise<AwsKeys | undefined> {
  const { env, profile, endpoint } = settings;
  const fixed =
    keysOf(env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN) ??
    keysOf(profile.aws_access_key_id, profile.aws_secret_access_key, profile.aws_session_token);
  if (fixed !== undefined) return fixed;
  if (env.AWS_ACCESS_KEY_ID) throw new Error("AWS_ACCESS_KEY_ID is set, and AWS_SECRET_ACCESS_KEY is not");
  if (env.AWS_WEB_IDENTITY_TOKEN_FILE && env.AWS_ROLE_ARN) return webIdentityKeys(settings, timeoutMillis);
  const other = OTHER_LOGINS.find((entry) => profile[entry] !== undefined);
  if (other !== undefined)
    throw new Error(
      `the AWS profile uses ${other}; put its keys in the environment with aws configure export-credentials --format env`,
    );
  const { AWS_CONTAINER_CREDENTIALS_RELATIVE_URI: relative, AWS_CONTAINER_CREDENTIALS_FULL_URI: full } = env;
  if (relative || full)
    return containerKeys(relative ? `http://${CONTAINER_HOST}${relative}` : (full as string), env, timeoutMillis);
  // An instance's role means nothing to a server that is not Amazon's.
  const service = env.AWS_EC2_METADATA_SERVICE_ENDPOINT || (endpoint === undefined && METADATA_SERVICE);
  return service && env.AWS_EC2_METADATA_DISABLED?.toLowerCase() !== "true"
    ? instanceKeys(service).catch(() => undefined)
    : undefined;
}

function keysOf(
  accessKeyId: unknown,
  secretAccessKey: unknown,
  token: unknown,
  expiration?: unknown,
): AwsKeys | undefined {
  if (typeof accessKeyId !== "string" || typeof secretAccessKey !== "string" || !accessKeyId || !secretAccessKey)
    return undefined;
  const expires = Date.parse(String(expiration)) || Number.POSITIVE_INFINITY;
  return {
    accessKeyId,
    secretAccessKey,
    sessionToken: typeof token === "string" && token ? token : undefined,
    expires,
  };
}

const tokenIn = (path: string): string => attempt(`read the token ${path}`, () => readFileSync(path, "utf8").trim());

async function ask(method: string, url: URL, question: Question, options: DialOptions): Promise<Buffer> {
  const client = new WebClient(options);
  const { status, body } = await client
    .request(method, url, question)
    .catch((error) => Promise.reject(new Error(`cannot get keys from ${url.host}: ${causeOf(error)}`)))
    .finally(() => client.close());
  if (status === 200) return body;
  throw new Error(
    `cannot get keys from ${url.host}: ${textAt(rootOf(body), "Error", "Message") ?? `it answers ${status}`}`,
  );
}

function required(keys: AwsKeys | undefined, { host }: URL): AwsKeys {
  if (keys === undefined) throw new Error(`the answer of ${host} holds no keys`);
  return keys;
}

function keysInJson(body: Buffer, url: URL): AwsKeys {
  const { AccessKeyId, SecretAccessKey, Token, Expiration } = orNothing(() => JSON.parse(body.toString())) ?? {};
  return required(keysOf(AccessKeyId, SecretAccessKey, Token, Expiration), url);
}

/** A Kubernetes service account's role. */
async function webIdentityKeys({ env, region }: AwsSettings, timeoutMillis: number): Promise<AwsKeys> {
  const url = new URL(env.AWS_ENDPOINT_URL_STS || env.AWS_ENDPOINT_URL || `https://sts.${region}.${domainOf(region)}`);
  const form = new URLSearchParams({
    Action: "AssumeRoleWithWebIdentity",
    Version: "2011-06-15",
    RoleArn: env.AWS_ROLE_ARN as string,
    RoleSessionName: env.AWS_ROLE_SESSION_NAME || "rtsqlc",
    WebIdentityToken: tokenIn(env.AWS_WEB_IDENTITY_TOKEN_FILE as string),
  });
  const question = { headers: { "content-type": "application/x-www-form-urlencoded" }, body: form.toString() };
  const root = rootOf(await ask("POST", url, question, { timeoutMillis, proxy: proxyFor(url, env) }));
  const field = (name: string): string | undefined =>
    textAt(root, "AssumeRoleWithWebIdentityResult", "Credentials", name);
  return required(
    keysOf(field("AccessKeyId"), field("SecretAccessKey"), field("SessionToken"), field("Expiration")),
    url,
  );
}

/** An ECS task's role, or an EKS pod's identity. */
async function containerKeys(address: string, env: NodeJS.ProcessEnv, timeoutMillis: number): Promise<AwsKeys> {
  const { AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: file, AWS_CONTAINER_AUTHORIZATION_TOKEN: token } = env;
  const authorization = file ? tokenIn(file) : token;
  const url = new URL(address);
  return keysInJson(await ask("GET", url, { headers: authorization ? { authorization } : {} }, { timeoutMillis }), url);
}

async function instanceKeys(service: string): Promise<AwsKeys> {
  const options = { timeoutMillis: METADATA_MILLIS };
  const lifetime = { "x-aws-ec2-metadata-token-ttl-seconds": "60" };
  const token = await ask("PUT", new URL("/latest/api/token", service), { headers: lifetime }, options);
  const question = { headers: { "x-aws-ec2-metadata-token": token.toString() } };
  const roles = new URL("/latest/meta-data/iam/security-credentials/", service);
  const role = new URL(encodeURIComponent((await ask("GET", roles, question, options)).toString().trim()), roles);
  return keysInJson(await ask("GET", role, question, options), role);
}
