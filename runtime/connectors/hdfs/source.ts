// HDFS through WebHDFS, its REST interface.

import { setTimeout as sleep } from "node:timers/promises";
import type { SourceOptions } from "../../api/connector.js";
import type { Source } from "../../api/source.js";
import { causeOf } from "../../core/errors.js";
import { CHUNK_BYTES, MIB } from "../../core/limits.js";
import { shorten } from "../../core/printable.js";
import { NAMENODE_HTTP, numberSetting, STALL_TIME, textSetting } from "../../core/settings.js";
import { isValidMillis } from "../../core/values/timestamp.js";
import { type Entry, expandGlob, isGlob } from "../common/files/glob.js";
import type { Part } from "../common/files/part.js";
import { partsSource } from "../common/files/parts.js";
import { remotePart } from "../common/files/remote.js";
import { jsonOf } from "../common/net/json-answer.js";
import { type Answer, WebClient } from "../common/net/web-client.js";
import type { HdfsSpec } from "./spec.js";
import { urlOf } from "./spec.js";

/** Hadoop 3's, then Hadoop 2's. */
const WEB_PORTS = { http: [9870, 50070], https: [9871, 50470] };
const LONGEST_LISTING = 64 * MIB;
const RETRY_MILLIS = [200, 2000];
const [FIRST_WAIT_MILLIS, LONGEST_WAIT_MILLIS] = [100, 5000];
/** A NameNode takes minutes to start, so it is given this many times the stall time. */
const STALLS_WAITED = 20;
/** What a NameNode throws while it starts, fails over or is overloaded. */
const TEMPORARY = ["RetriableException", "StandbyException", "SafeModeException", "ObserverRetryOnActiveException"];

interface Status {
  readonly pathSuffix: string;
  readonly type: string;
  readonly length: number;
  readonly modificationTime?: number;
}

/** HDFS has answered, and said no. */
class Denial extends Error {
  constructor(
    readonly missing: boolean,
    message: string,
  ) {
    super(message);
  }
}

/** HDFS has answered that it cannot serve the request yet. */
class Unavailable extends Error {}

export async function openHdfs(spec: HdfsSpec, options: SourceOptions): Promise<Source> {
  try {
    const hdfs = await findNameNode(spec, options);
    const files = await findFiles(hdfs, spec.file);
    return partsSource(
      files.map(([file, status]) => partOf(hdfs, file, urlOf({ ...spec, file }), status, files.length)),
      options.restored?.position,
    );
  } catch (error) {
    throw new Error(`cannot read ${urlOf(spec)}: ${causeOf(error)}`);
  }
}

/** The port of an hdfs:// address is usually that of Hadoop's own RPC, so the usual web ports are tried after it. */
async function findNameNode({ scheme, authority }: HdfsSpec, options: SourceOptions): Promise<WebHdfs> {
  const { settings } = options;
  const protocol = scheme === "swebhdfs" ? "https" : "http";
  const [, host, port] = /^(.*?)(?::(\d+))?$/.exec(authority) ?? [];
  const ports = port === undefined ? WEB_PORTS[protocol] : [port, ...(scheme === "hdfs" ? WEB_PORTS.http : [])];
  const given = scheme === "hdfs" ? textSetting(settings, NAMENODE_HTTP) : "auto";
  const client = new WebClient({ timeoutMillis: numberSetting(settings, STALL_TIME) });
  const failures: string[] = [];
  for (const address of new Set(given === "auto" ? ports.map((each) => `${host}:${each}`) : [given])) {
    const hdfs = new WebHdfs(client, `${protocol}://${address}`, options);
    try {
      await hdfs.probe();
      return hdfs;
    } catch (error) {
      failures.push(`${address} (${causeOf(error)})`);
    }
  }
  const hint = scheme === "hdfs" ? `; give the NameNode's web address as ${NAMENODE_HTTP}, or use webhdfs://` : "";
  throw new Error(`found no WebHDFS at ${failures.join(", ")}${hint}`);
}

async function findFiles(hdfs: WebHdfs, path: string): Promise<[string, Status][]> {
  const orMissing = (error: unknown): undefined => {
    if (!(error instanceof Denial && error.missing)) throw error;
  };
  const status = await hdfs.status(path).catch(orMissing);
  if (status?.type === "FILE") return [[path, status]];
  if (status !== undefined) throw new Error("it is a directory; add /* to read its files");
  if (!isGlob(path)) throw new Error("no such file");
  const list = async (folder: string): Promise<(Entry & Status)[]> =>
    ((await hdfs.list(folder).catch(orMissing)) ?? [])
      .filter(({ pathSuffix }) => pathSuffix !== "")
      .map((entry) => ({ ...entry, name: entry.pathSuffix, kind: entry.type === "FILE" ? "file" : "folder" }));
  const matches = await expandGlob(path, { list });
  if (matches.length === 0) throw new Error("no file matches");
  return matches;
}

function partOf(hdfs: WebHdfs, file: string, name: string, status: Status, count: number): Part {
  const { length: size, modificationTime } = status;
  const modified = isValidMillis(modificationTime ?? Number.NaN) ? modificationTime : undefined;
  return remotePart({ name, size, modified }, count, (position, length, stop) =>
    hdfs.read(file, position, length, stop),
  );
}

class WebHdfs {
  constructor(
    private readonly client: WebClient,
    private readonly origin: string,
    private readonly options: SourceOptions,
  ) {}

  async status(path: string): Promise<Status> {
    return checked((await this.query<{ FileStatus?: Status }>(path, "GETFILESTATUS")).FileStatus);
  }

  async list(path: string): Promise<Status[]> {
    const entries = (await this.query<{ FileStatuses?: { FileStatus?: Status[] } }>(path, "LISTSTATUS")).FileStatuses
      ?.FileStatus;
    return (Array.isArray(entries) ? entries : [undefined]).map(checked);
  }

  /** The NameNode may choose another DataNode for the next try. */
  read(path: string, offset: number, length: number, signal: AbortSignal): Promise<Buffer> {
    const question = { mostBytes: Math.max(length + 1, CHUNK_BYTES), signal };
    const url = this.urlOf(path, { op: "OPEN", offset: String(offset), length: String(length) });
    return this.retry(signal, async () => {
      let answer = await this.client.request("GET", url, question);
      const { location } = answer.headers;
      if (answer.status >= 300 && location !== undefined)
        answer = await this.client.request("GET", new URL(location, url), question);
      if (answer.status !== 200) throw refusal(answer);
      if (answer.body.length !== length)
        throw new Error(`asked for ${length} bytes at ${offset}, and got ${answer.body.length}`);
      return answer.body;
    });
  }

  /** Throws unless WebHDFS is at this address. A refusal shows that it is. */
  async probe(): Promise<void> {
    try {
      checked((await this.ask<{ FileStatus?: Status }>("/", "GETFILESTATUS")).FileStatus);
    } catch (error) {
      if (!(error instanceof Denial || error instanceof Unavailable)) throw error;
    }
  }

  private query<T>(path: string, op: string): Promise<Partial<T>> {
    return this.retry(this.options.stop, () => this.ask<T>(path, op));
  }

  private async ask<T>(path: string, op: string): Promise<Partial<T>> {
    const answer = await this.client.request("GET", this.urlOf(path, { op }), { mostBytes: LONGEST_LISTING });
    if (answer.status !== 200) throw refusal(answer);
    return jsonOf<T>(answer);
  }

  /** A fault of the network gets a few more tries. A cluster that asks for patience gets much longer. */
  private async retry<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const { settings, log } = this.options;
    const deadline = performance.now() + STALLS_WAITED * numberSetting(settings, STALL_TIME);
    for (let faults = 0, waits = 0; ; ) {
      try {
        return await work();
      } catch (error) {
        let millis = error instanceof Denial || error instanceof Unavailable ? undefined : RETRY_MILLIS[faults++];
        if (error instanceof Unavailable && performance.now() < deadline) {
          if (waits === 0) log(`warning: HDFS at ${this.origin} is not ready: ${error.message}. The flow tries again`);
          millis = Math.min(FIRST_WAIT_MILLIS * 2 ** waits++, LONGEST_WAIT_MILLIS);
        }
        if (millis === undefined) throw error;
        await sleep(millis, null, { signal });
      }
    }
  }

  private urlOf(path: string, parameters: Record<string, string>): URL {
    const user = process.env.HADOOP_USER_NAME || process.env.USER;
    const query = new URLSearchParams(user ? { ...parameters, "user.name": user } : parameters);
    return new URL(`${this.origin}/webhdfs/v1${path.split("/").map(encodeURIComponent).join("/")}?${query}`);
  }
}

function checked(status: Status | undefined): Status {
  if (typeof status?.type === "string" && Number.isSafeInteger(status.length)) return status;
  throw new Error("its answer is not WebHDFS's");
}

function refusal(answer: Answer): Error {
  const thrown = jsonOf<{ RemoteException: { exception?: unknown; message?: unknown } }>(answer).RemoteException;
  if (thrown) {
    const said = String(thrown.message ?? thrown.exception);
    const problem = shorten(said.split("\n")[0] as string, 300);
    // A DataNode wraps what the NameNode threw at it, and names that in its message.
    const isTemporary = TEMPORARY.some((name) => thrown.exception === name || said.includes(`.${name}`));
    return isTemporary ? new Unavailable(problem) : new Denial(answer.status === 404, problem);
  }
  if (answer.status === 401)
    return new Denial(false, "it asks for a login; set HADOOP_USER_NAME, since Kerberos cannot be used");
  return new Error(`it answers ${answer.status}`);
}
