// Finds the objects that an address names, and reads ranges of them.

import { setTimeout as sleep } from "node:timers/promises";
import type { XmlElement } from "@rgrove/parse-xml";
import { SECOND } from "../../core/calendar/civil.js";
import { causeOf } from "../../core/errors.js";
import { CHUNK_BYTES } from "../../core/limits.js";
import type { Entry } from "../common/files/glob.js";
import { expandGlob, isGlob } from "../common/files/glob.js";
import type { Part } from "../common/files/part.js";
import { remotePart } from "../common/files/remote.js";
import { type S3Client, S3Error } from "../common/s3/client.js";
import type { S3Location } from "../common/s3/url.js";
import { s3Url } from "../common/s3/url.js";
import { childrenOf, rootOf, textAt } from "../common/s3/xml.js";

/** A fault of the network, or a server that is busy, gets these pauses before the flow gives up. */
const RETRY_MILLIS = [200, 1000, 2000, 5000, 10_000];
/** A glob is refused once it has had to look at this many names. */
const MOST_LISTED = 1_000_000;

interface S3Object {
  readonly size: number;
  readonly modified: number | undefined;
  readonly etag: string | undefined;
}

export interface S3Access {
  readonly client: S3Client;
  readonly stop: AbortSignal;
}

export async function findParts(location: S3Location, access: S3Access): Promise<Part[]> {
  try {
    const found = await findObjects(location, access);
    return found.map(([key, object]) => partOf({ ...location, key }, object, found.length, access.client));
  } catch (error) {
    throw new Error(`cannot read ${s3Url(location)}: ${causeOf(error)}`);
  }
}

async function retry<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  for (let faults = 0; ; faults++) {
    try {
      return await work();
    } catch (error) {
      // An address at which nothing listens, or a login that is missing, is better reported soon.
      const pauses = error instanceof S3Error ? (error.isTemporary ? RETRY_MILLIS : []) : RETRY_MILLIS.slice(0, 3);
      if (faults >= pauses.length || signal.aborted) throw error;
      await sleep(pauses[faults], null, { signal });
    }
  }
}

async function findObjects(location: S3Location, access: S3Access): Promise<[string, S3Object][]> {
  const { bucket, key } = location;
  if (!isGlob(key)) return [[key, await statusOf(location, access)]];
  // The start of the first wildcard's name narrows the listing too, which matters in a folder of a million objects.
  const fixed = key.slice(0, key.search(/[*?[{]/));
  let listed = 0;
  async function list(folder: string): Promise<(Entry & S3Object)[]> {
    const entries: (Entry & S3Object)[] = [];
    const prefix = fixed.startsWith(folder) && !fixed.includes("/", folder.length) ? fixed : folder;
    for await (const page of pagesOf(bucket, prefix, access)) {
      entries.push(...entriesOf(page, folder));
      listed += page.children.length;
      if (listed > MOST_LISTED)
        throw new Error(
          `it has to look at over ${MOST_LISTED} names, which is the limit; begin the glob with more of the key`,
        );
    }
    return entries;
  }
  const matches = await expandGlob(key, { list });
  if (matches.length > 0) return matches;
  // A key may itself have a wildcard's mark in it.
  return [[key, await statusOf(location, access).catch(() => Promise.reject(new Error("no file matches")))]];
}

/** A first byte is asked for, since the answer to HEAD would not say what is wrong. */
async function statusOf(location: S3Location, { client, stop }: S3Access): Promise<S3Object> {
  const question = { ...location, headers: { range: "bytes=0-0" }, mostBytes: CHUNK_BYTES, signal: stop };
  try {
    const { headers } = await retry(stop, () => client.request("GET", question));
    const size = Number(/\/(\d+)$/.exec(headers["content-range"] ?? "")?.[1] ?? headers["content-length"]);
    if (!Number.isSafeInteger(size)) throw new Error("its answer is not S3's");
    return { size, modified: secondOf(headers["last-modified"]), etag: headers.etag };
  } catch (error) {
    if (!(error instanceof S3Error)) throw error;
    if (error.code === "InvalidRange") return { size: 0, modified: undefined, etag: undefined };
    throw error.code === "NoSuchKey" ? new Error("no such file; for the files of a folder, add /*") : error;
  }
}

/** A listing gives milliseconds, and a header does not. */
function secondOf(text: string | undefined): number | undefined {
  return Math.floor(Date.parse(text ?? "") / SECOND) * SECOND || undefined;
}

async function* pagesOf(bucket: string, prefix: string, { client, stop }: S3Access): AsyncGenerator<XmlElement> {
  for (let token: string | undefined = ""; token !== undefined; ) {
    const query = {
      "list-type": "2",
      delimiter: "/",
      "encoding-type": "url",
      prefix,
      ...(token && { "continuation-token": token }),
    };
    const page = rootOf(
      (await retry(stop, () => client.request("GET", { bucket, key: "", query, signal: stop }))).body,
    );
    if (page?.name !== "ListBucketResult") throw new Error("its answer is not S3's");
    yield page;
    const next: string | undefined =
      textAt(page, "IsTruncated") === "true" ? (textAt(page, "NextContinuationToken") ?? "") : undefined;
    if (next === "" || next === token) throw new Error("its listing is cut short, and does not say where to go on");
    token = next;
  }
}

function entriesOf(page: XmlElement, folder: string): (Entry & S3Object)[] {
  const isEncoded = textAt(page, "EncodingType") === "url";
  const nameOf = (key: string = ""): string =>
    (isEncoded ? decodeURIComponent(key.replaceAll("+", " ")) : key).slice(folder.length);
  const files = childrenOf(page, "Contents").map((object) => ({
    name: nameOf(textAt(object, "Key")),
    kind: "file" as const,
    size: Number(textAt(object, "Size")),
    modified: secondOf(textAt(object, "LastModified")),
    etag: textAt(object, "ETag"),
  }));
  if (files.some(({ size }) => !Number.isSafeInteger(size))) throw new Error("its answer is not S3's");
  const folders = childrenOf(page, "CommonPrefixes").map((common) => ({
    name: nameOf(textAt(common, "Prefix")).slice(0, -1),
    kind: "folder" as const,
    size: 0,
    modified: undefined,
    etag: undefined,
  }));
  // Some tools mark a folder by an empty object of its name.
  return [...files.filter(({ name }) => name !== ""), ...folders];
}

function partOf(location: S3Location, { size, modified, etag }: S3Object, count: number, client: S3Client): Part {
  return remotePart({ name: s3Url(location), size, modified, keepsName: true }, count, (position, length, signal) =>
    retry(signal, async () => {
      if (length === 0) return Buffer.alloc(0);
      const headers = { range: `bytes=${position}-${position + length - 1}`, ...(etag && { "if-match": etag }) };
      const { body, status } = await client
        .request("GET", { ...location, headers, mostBytes: Math.max(length + 1, CHUNK_BYTES), signal })
        .catch((error) =>
          Promise.reject(
            error.status === 412 ? new S3Error("it was replaced while it was being read", 412, undefined) : error,
          ),
        );
      if (body.length === length && (status === 206 || length === size)) return body;
      throw new Error(`asked for ${length} bytes at ${position}, and got ${body.length}`);
    }),
  );
}
