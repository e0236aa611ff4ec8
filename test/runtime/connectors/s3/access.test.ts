// Where the keys come from, and what happens when S3 misbehaves. test/peers/s3.test.ts has a real server.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { keySource } from "../../../../runtime/connectors/common/s3/credentials.js";
import { awsSettings } from "../../../../runtime/connectors/common/s3/profile.js";
import { awsEnv } from "../../../support/aws.js";
import { scratch } from "../../../support/folders.js";
import { compileError, runFlow } from "../../../support/programs.js";
import { serve } from "../../../support/servers.js";

/** `answer` gives a body, or `[status, body, headers]`. */
async function service(answer) {
  const server = createServer(async (request, response) => {
    const given = answer(request, await text(request));
    const [status, body, headers] = Array.isArray(given) ? given : [200, given];
    response.writeHead(status, headers).end(body);
  });
  return `http://127.0.0.1:${(await serve(server)).port}`;
}

const keysWith = (settings) => keySource(awsSettings(awsEnv(settings)), 5000);
const temporary = (id, minutes = 60) => ({
  AccessKeyId: id,
  SecretAccessKey: "secret",
  Token: "token",
  Expiration: new Date(Date.now() + minutes * 60_000),
});
const TEMPORARY = { accessKeyId: "role", secretAccessKey: "secret", sessionToken: "token" };

test("the environment comes before a profile, which has its region and its server too", async () => {
  const folder = scratch({
    credentials:
      "\ufeff[default]\r\naws_access_key_id = usual\r\naws_secret_access_key=a\r\n[logs]\r\naws_access_key_id=own\r\naws_secret_access_key = b/+=\r\n",
    config:
      "# ours\n[profile logs]\nregion = eu-west-1\nendpoint_url = http://127.0.0.1:9\ns3 =\n  region = nested\n[profile sso]\nsso_session = x\n",
  });
  const files = { AWS_SHARED_CREDENTIALS_FILE: `${folder}/credentials`, AWS_CONFIG_FILE: `${folder}/config` };
  const logs = { ...files, AWS_PROFILE: "logs" };
  expect(await keysWith(files)()).toMatchObject({ accessKeyId: "usual", secretAccessKey: "a" });
  expect(await keysWith(logs)()).toMatchObject({ accessKeyId: "own", secretAccessKey: "b/+=" });
  expect(await keysWith({ ...logs, AWS_ACCESS_KEY_ID: "env", AWS_SECRET_ACCESS_KEY: "c" })()).toMatchObject({
    accessKeyId: "env",
  });
  expect(awsSettings(awsEnv(logs))).toMatchObject({ region: "eu-west-1", endpoint: new URL("http://127.0.0.1:9") });
  await expect(keysWith({ ...files, AWS_PROFILE: "sso" })()).rejects.toThrow("aws configure export-credentials");
  expect(() => keysWith({ ...files, AWS_PROFILE: "typo" })).toThrow("there is no such profile");
  expect(await keysWith({})()).toBe(undefined);
});

test("a container's keys are asked for with its token, and again shortly before they expire", async () => {
  const lifetimes = [4, 60];
  const url = await service(({ headers }) =>
    headers.authorization === "mine" ? JSON.stringify(temporary("role", lifetimes.shift())) : [401, ""],
  );
  const keys = keysWith({
    AWS_CONTAINER_CREDENTIALS_FULL_URI: `${url}/v1/credentials`,
    AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: `${scratch({ token: "mine\n" })}/token`,
  });
  const [first, second, third] = [await keys(), await keys(), await keys()];
  expect(first).toMatchObject(TEMPORARY);
  expect(second.expires).toBeGreaterThan(first.expires);
  expect(third).toBe(second);
});

test("a service account's token is exchanged for its role's keys", async () => {
  const url = await service((_, body) => {
    const { Action, RoleArn, WebIdentityToken } = Object.fromEntries(new URLSearchParams(body));
    if ([Action, RoleArn, WebIdentityToken].join() !== "AssumeRoleWithWebIdentity,arn:aws:iam::1:role/r,jwt")
      return [403, "<ErrorResponse><Error><Message>Not authorized</Message></Error></ErrorResponse>"];
    const keys =
      "<AccessKeyId>role</AccessKeyId><SecretAccessKey>secret</SecretAccessKey><SessionToken>token</SessionToken>";
    return `<AssumeRoleWithWebIdentityResponse xmlns="x"><AssumeRoleWithWebIdentityResult><Credentials>${keys}</Credentials></AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>`;
  });
  const account = { AWS_ENDPOINT_URL_STS: url, AWS_WEB_IDENTITY_TOKEN_FILE: `${scratch({ token: "jwt" })}/token` };
  expect(await keysWith({ ...account, AWS_ROLE_ARN: "arn:aws:iam::1:role/r" })()).toMatchObject(TEMPORARY);
  await expect(keysWith({ ...account, AWS_ROLE_ARN: "other" })()).rejects.toThrow("Not authorized");
});

test("an instance's role is asked for with a session token", async () => {
  const url = await service(({ method, url: path, headers }) => {
    if (method === "PUT" && path === "/latest/api/token" && headers["x-aws-ec2-metadata-token-ttl-seconds"])
      return "session";
    if (headers["x-aws-ec2-metadata-token"] !== "session") return [401, ""];
    return { "": "web", web: JSON.stringify(temporary("role")) }[
      path.replace("/latest/meta-data/iam/security-credentials/", "")
    ];
  });
  const mock = { AWS_EC2_METADATA_SERVICE_ENDPOINT: url };
  expect(await keysWith({ ...mock, AWS_EC2_METADATA_DISABLED: "" })()).toMatchObject(TEMPORARY);
  expect(await keysWith(mock)()).toBe(undefined);
});

const KEYS = { AWS_ACCESS_KEY_ID: "id", AWS_SECRET_ACCESS_KEY: "secret" };
const reading = (address) => `CREATE STREAM s (line STRING) FROM FILE '${address}'; SELECT line FROM s`;
const readFrom = async (answer, address = "s3://b/k") =>
  runFlow(reading(address), { env: awsEnv({ ...KEYS, AWS_ENDPOINT_URL: await service(answer) }) });
const failure = (status, code, headers) => [
  status,
  `<Error><Code>${code}</Code><Message>No.</Message></Error>`,
  headers,
];

function object({ headers }, bytes = "a\nb\n") {
  const [from, to] = headers.range.match(/\d+/g).map(Number);
  return [206, bytes.slice(from, to + 1), { "content-range": `bytes ${from}-${to}/${bytes.length}`, etag: '"1"' }];
}

test("a request is signed again for the bucket's own region, and a busy server is asked again", async () => {
  let count = 0;
  const flow = await readFrom((request) => {
    if (!request.headers.authorization.includes("/eu-north-1/"))
      return failure(301, "PermanentRedirect", { "x-amz-bucket-region": "eu-north-1" });
    return ++count % 2 === 1 ? failure(503, "SlowDown") : object(request);
  });
  expect(flow).toMatchObject({ code: 0, stderr: "", rows: ["a", "b"] });
});

test.each([
  [
    "an object that is replaced",
    (request) => (request.headers["if-match"] ? failure(412, "PreconditionFailed") : object(request)),
    "s3://b/k",
    "it was replaced while it was being read",
  ],
  ["a page that is no listing", () => "<html>Welcome</html>", "s3://b/*", "its answer is not S3's"],
  [
    "a listing with no end",
    () =>
      "<ListBucketResult><IsTruncated>true</IsTruncated><NextContinuationToken>x</NextContinuationToken></ListBucketResult>",
    "s3://b/*",
    "does not say where to go on",
  ],
  ["a key that climbs", object, "s3://b/../other/k", "a key with . or .. as a step cannot be used"],
])("%s is an error", async (_, answer, address, message) => {
  expect(await readFrom(answer, address)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test.each([
  ["FILE 's3://logs'", "name the bucket and then the key"],
  ["FILE 's3://logs/2024/'", "s3://logs/2024/ is a folder; add *"],
])("FROM %s is refused", (from, message) => {
  expect(compileError(`CREATE STREAM s (n INT) FROM ${from}`).message).toContain(message);
});
