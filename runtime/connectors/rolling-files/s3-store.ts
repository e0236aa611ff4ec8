import { createHash } from "node:crypto";
import type { StagingOptions } from "../../api/staging-sink.js";
import { StateDamage } from "../../api/state-errors.js";
import { causeOf } from "../../core/errors.js";
import { MIB } from "../../core/limits.js";
import { S3Client, S3Error } from "../common/s3/client.js";
import type { S3Location } from "../common/s3/url.js";
import { parseS3Url } from "../common/s3/url.js";
import { rootOf, textAt } from "../common/s3/xml.js";
import { joined } from "./content.js";
import { numberedPath } from "./path-pattern.js";
import type { FileStore, Publication } from "./store.js";
import { FreeNumbers, StoreDown } from "./store.js";

/** A larger file is uploaded in parts of this size, so that each request is short, and little is in memory. */
const PART_BYTES = 8 * MIB;
/** Says whose an object is, so that a try that follows a crash knows its own. */
const ID_HEADER = "x-amz-meta-rtsql-id";
/** These would be the same for every request, however long the flow waited. */
const HOPELESS = ["NoSuchBucket", "InvalidAccessKeyId", "SignatureDoesNotMatch", "InvalidBucketName"];
const [FORBIDDEN, NOT_FOUND, TAKEN, NOT_IMPLEMENTED] = [403, 404, 412, 501];

export function s3Store(options: StagingOptions): FileStore {
  return new S3Store(options);
}

const hasStatus = (error: unknown, status: number): boolean => error instanceof S3Error && error.status === status;

class S3Store implements FileStore {
  private readonly client: S3Client;
  private readonly numbers = new FreeNumbers();
  /** Some servers that are not Amazon's refuse a write that has a condition. */
  private condition: Record<string, string> = { "if-none-match": "*" };

  constructor(private readonly options: StagingOptions) {
    this.client = new S3Client(options.timeoutMillis);
  }

  async check(root: string): Promise<void> {
    const { bucket, key } = parseS3Url(root);
    const { run, notice } = this.options;
    try {
      await this.client.request("GET", {
        bucket,
        key: "",
        query: { "list-type": "2", "max-keys": "1", prefix: key },
        signal: run.stop,
      });
    } catch (error) {
      if (error instanceof S3Error && HOPELESS.includes(error.code ?? ""))
        throw new Error(`cannot write ${root}: ${error.message}`);
      // The keys may be allowed to write and not to list.
      if (!hasStatus(error, FORBIDDEN)) notice(`warning: cannot reach ${root} yet: ${causeOf(error)}`);
    }
  }

  async publish(publication: Publication): Promise<string> {
    try {
      for (let url = publication.note; ; url = undefined) {
        const owner = url === undefined ? undefined : await this.ownerOf(url);
        if (url !== undefined && owner === publication.id) return url;
        if (url === undefined || owner !== undefined) {
          url = await this.freeUrl(publication);
          await publication.writeNote(url);
        }
        if (await this.upload(url, publication)) return url;
      }
    } catch (error) {
      throw error instanceof StateDamage ? error : new StoreDown(causeOf(error));
    }
  }

  /** The id of the file at this address, or "" for another's. Undefined if there is none, or the keys may not look. */
  private async ownerOf(url: string): Promise<string | undefined> {
    return this.head(url).catch((error) => (hasStatus(error, FORBIDDEN) ? undefined : Promise.reject(error)));
  }

  private async head(url: string): Promise<string | undefined> {
    try {
      return String((await this.client.request("HEAD", parseS3Url(url))).headers[ID_HEADER] ?? "");
    } catch (error) {
      if (hasStatus(error, NOT_FOUND)) return undefined;
      throw error;
    }
  }

  /** Keys that may only write cannot see which names are free, so each of their files has its id in its name. */
  private async freeUrl(publication: Publication): Promise<string> {
    try {
      return await this.numbers.find(publication, async (url) => (await this.head(url)) !== undefined);
    } catch (error) {
      if (!hasStatus(error, FORBIDDEN)) throw error;
      return numberedPath(publication.path, publication.ending, publication.id);
    }
  }

  /** Resolves to false if the name has been taken meanwhile. */
  private async upload(url: string, { id, content }: Publication): Promise<boolean> {
    const object = parseS3Url(url);
    const headers = { [ID_HEADER]: id, "content-type": "application/octet-stream" };
    // No other file can have a name with this id, and a condition may need the right to read.
    const condition = url.includes(id) ? {} : this.condition;
    const parts = joined(content(), PART_BYTES);
    try {
      const first = (await parts.next()).value as Buffer;
      if (first.length >= PART_BYTES) await this.uploadParts(object, headers, condition, first, parts);
      else
        await this.client.request("PUT", {
          ...object,
          headers: { ...headers, ...md5Of(first), ...condition },
          body: first,
        });
      return true;
    } catch (error) {
      if (hasStatus(error, TAKEN)) return false;
      if (hasStatus(error, NOT_IMPLEMENTED)) this.condition = {};
      throw error;
    } finally {
      await parts.return(undefined);
    }
  }

  private async uploadParts(
    object: S3Location,
    headers: Record<string, string>,
    condition: Record<string, string>,
    first: Buffer,
    rest: AsyncIterable<Buffer>,
  ): Promise<void> {
    const { client } = this;
    const begun = await client.request("POST", { ...object, headers, query: { uploads: "" } });
    const uploadId = textAt(rootOf(begun.body), "UploadId");
    if (uploadId === undefined) throw new Error("its answer is not S3's");
    const listed: string[] = [];
    async function put(body: Buffer): Promise<void> {
      const partNumber = String(listed.length + 1);
      const query = { partNumber, uploadId: uploadId as string };
      const { etag = "" } = (await client.request("PUT", { ...object, query, headers: md5Of(body), body })).headers;
      listed.push(`<Part><PartNumber>${partNumber}</PartNumber><ETag>${etag.replace(/[<&]/g, "")}</ETag></Part>`);
    }
    try {
      await put(first);
      for await (const part of rest) if (part.length > 0) await put(part);
      const body = Buffer.from(`<CompleteMultipartUpload>${listed.join("")}</CompleteMultipartUpload>`);
      await client.request("POST", { ...object, query: { uploadId }, headers: condition, body });
    } catch (error) {
      // The parts of an upload that is never ended are stored, and paid for.
      await client.request("DELETE", { ...object, query: { uploadId } }).catch(() => {});
      throw error;
    }
  }
}

/** A bucket with Object Lock takes no object without this. */
function md5Of(body: Buffer): Record<string, string> {
  return { "content-md5": createHash("md5").update(body).digest("base64") };
}
