// Signed requests to S3, or to any server that speaks its API.

import { createHash } from "node:crypto";
import aws4 from "aws4";
import { MIB } from "../../../core/limits.js";
import { printable, shorten } from "../../../core/printable.js";
import { proxyFor } from "../net/proxy.js";
import type { Answer } from "../net/web-client.js";
import { WebClient } from "../net/web-client.js";
import type { AwsKeys } from "./credentials.js";
import { keySource } from "./credentials.js";
import { awsSettings, domainOf, isRegion } from "./profile.js";
import type { S3Location } from "./url.js";
import { rootOf, textAt } from "./xml.js";

const LONGEST_ANSWER = 16 * MIB;
/** These codes pass by themselves, though their status is not that of a fault of the server. */
const TEMPORARY = ["RequestTimeout", "ExpiredToken", "ConditionalRequestConflict", "BadDigest", "IncompleteBody"];

export interface S3Request extends S3Location {
  readonly query?: Readonly<Record<string, string>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Buffer;
  readonly mostBytes?: number;
  readonly signal?: AbortSignal | undefined;
}

/** S3 has answered, and said no. */
export class S3Error extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly code: string | undefined,
  ) {
    super(message);
  }

  get isTemporary(): boolean {
    return this.status >= 500 || this.status === 429 || TEMPORARY.includes(this.code ?? "");
  }
}

/** As a signature wants it, which is stricter than a URL. */
function encoded(text: string): string {
  return encodeURIComponent(text.toWellFormed()).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

export class S3Client {
  private readonly settings = awsSettings();
  private readonly keys: ReturnType<typeof keySource>;
  /** The buckets that have said that they are in another region. */
  private readonly regions = new Map<string, string>();
  private readonly clients = new Map<string, WebClient>();

  constructor(private readonly timeoutMillis: number) {
    this.keys = keySource(this.settings, timeoutMillis);
  }

  /** Throws an S3Error unless the answer is a success. */
  async request(method: string, request: S3Request): Promise<Answer> {
    const { bucket } = request;
    const region = this.regions.get(bucket) ?? this.settings.region;
    const keys = await this.keys();
    const answer = await this.send(method, request, region, keys);
    const { status, headers, body } = answer;
    // The last request of an upload can fail after it has sent its status.
    const root = status < 300 && method !== "POST" ? undefined : rootOf(body);
    if (status < 300 && root?.name !== "Error") return answer;

    const actual = headers["x-amz-bucket-region"] ?? textAt(root, "Region");
    if (isRegion(actual) && actual !== region && !this.regions.has(bucket)) {
      this.regions.set(bucket, actual);
      return this.request(method, request);
    }
    const [code, said] = [textAt(root, "Code"), textAt(root, "Message")];
    const problem =
      code === undefined
        ? `it answers ${status}`
        : `${shorten(said ?? "", 300).replace(/\.$/, "")} (${shorten(code, 60)})`;
    const hint =
      status === 403 && keys === undefined
        ? "; no keys were found, so set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
        : "";
    throw new S3Error(printable(problem) + hint, status < 300 ? 500 : status, code);
  }

  close(): void {
    for (const client of this.clients.values()) client.close();
  }

  private send(method: string, request: S3Request, region: string, keys: AwsKeys | undefined): Promise<Answer> {
    const { body, signal, mostBytes = LONGEST_ANSWER } = request;
    const url = this.urlOf(request, region);
    const headers = {
      ...request.headers,
      host: url.host,
      "x-amz-content-sha256": createHash("sha256")
        .update(body ?? "")
        .digest("hex"),
    };
    const unsigned = { service: "s3", region, method, host: url.host, path: url.pathname + url.search, headers };
    const signed = keys === undefined ? headers : aws4.sign(unsigned, keys).headers;
    const client =
      this.clients.get(url.origin) ?? new WebClient({ timeoutMillis: this.timeoutMillis, proxy: proxyFor(url) });
    this.clients.set(url.origin, client);
    return client.request(method, url, { headers: signed, body, signal, mostBytes });
  }

  private urlOf({ bucket, key, query = {} }: S3Request, region: string): URL {
    // A URL would drop such a step, and so name another object.
    if (/(?:^|\/)\.\.?(?:\/|$)/.test(key))
      throw new S3Error("a key with . or .. as a step cannot be used", 400, undefined);
    const { endpoint } = this.settings;
    const host = `s3.${region}.${domainOf(region)}`;
    // Amazon's certificate does not cover a bucket whose name has a dot.
    const amazon = /^[a-z\d-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
    const base =
      endpoint === undefined ? amazon : `${endpoint.origin}${endpoint.pathname.replace(/\/$/, "")}/${bucket}`;
    const search = Object.entries(query).map(([name, value]) => `${name}=${encoded(value)}`);
    return new URL(
      `${base}/${key.split("/").map(encoded).join("/")}${search.length > 0 ? "?" : ""}${search.join("&")}`,
    );
  }
}
