import type { Socket } from "node:net";
import { SETTINGS } from "../../compiler/check/settings.js";
import { formatAddress, plainAddress } from "../../runtime/connectors/common/net/address.js";
import type { Struct } from "../../runtime/connectors/flume/thrift/read.js";
import { type Fields, i16, i64, string, stringMap, type Typed } from "../../runtime/connectors/flume/thrift/write.js";
import { causeOf } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";
import {
  CLIENT_TLS,
  CONSOLE_PORT,
  SUBMITTER_SESSION,
  settingOf,
  TOKEN_FILE,
  TOKEN_VARIABLE,
} from "../../server/config/settings.js";
import { readToken } from "../../server/config/token.js";
import type { FailedFlow } from "../../server/environment/catalog-file.js";
import type { FlowInfo, Vocabulary } from "../../server/environment/environment.js";
import type { ConsoleItem } from "../../server/environment/session.js";
import type { Answer } from "../../server/environment/submission.js";
import { idOf, idStruct, required, textAt } from "../../server/thrift/wire.js";
import type { Connection } from "./connection.js";
import { type ConsolePort, openConsolePort } from "./console-port.js";
import { dialServer } from "./dial.js";
import { ConnectionLost, ThriftClient, UnknownMethod } from "./thrift-client.js";

const CONNECT_MILLIS = 10_000;

export async function openRemote(
  host: string,
  port: number,
  settings: Settings,
  drawsTables: boolean = false,
): Promise<Connection> {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(new Error("it does not answer")), CONNECT_MILLIS);
  let socket: Socket | undefined;
  try {
    const token = readToken(settings);
    socket = await dialServer(host, port, settings, { hasToken: token !== undefined, timeout: timeout.signal });
    return await greet(socket, token, settings, drawsTables);
  } catch (error) {
    socket?.destroy();
    const cause = causeOf(timeout.signal.reason ?? error);
    throw new Error(`cannot connect to ${formatAddress(host, port)}: ${cause}${hintFor(error, cause, socket)}`);
  } finally {
    clearTimeout(timer);
  }
}

function hintFor(error: unknown, cause: string, socket: Socket | undefined): string {
  if (/demands a token/.test(cause)) return `; give it in ${TOKEN_VARIABLE}, or name its file in ${TOKEN_FILE}`;
  const mayNeedTls = error instanceof ConnectionLost && socket !== undefined && !("encrypted" in socket);
  if (mayNeedTls) return `; if it takes only TLS, set ${CLIENT_TLS}.ca, or ${CLIENT_TLS}=true`;
  return /self.signed|unable to verify|issuer/i.test(cause) ? `; name its authority in ${CLIENT_TLS}.ca` : "";
}

async function greet(
  socket: Socket,
  token: string | undefined,
  settings: Settings,
  drawsTables: boolean,
): Promise<Connection> {
  const client = new ThriftClient(socket);
  const isOurs = await client.call("authenticate", { 1: token === undefined ? undefined : string(token) }).then(
    () => true,
    (error) => (error instanceof UnknownMethod ? false : Promise.reject(error)),
  );
  const callback = isOurs ? undefined : await openConsolePort(socket, Number(settingOf(settings, CONSOLE_PORT)));
  void client.closed.then(() => callback?.close());
  const host = callback === undefined ? "" : plainAddress(socket.localAddress);
  const reply = await client.call("createSession", { 1: string(host), 2: i16(((callback?.port ?? 0) << 16) >> 16) });
  if (reply.struct(1) !== undefined)
    throw new Error(
      `it cannot call back to ${formatAddress(host, callback?.port ?? 0)}, and has no other way to send rows`,
    );
  const id = idOf(reply.struct(0));
  // An older server lacks the method, and has no tables to give.
  if (drawsTables && callback === undefined) await client.call("drawTables", { 1: idStruct(id) }).catch(() => {});
  return new RemoteConnection(client, id, callback);
}

class RemoteConnection implements Connection {
  private readonly session: Typed;

  constructor(
    private readonly client: ThriftClient,
    private readonly id: number,
    private readonly callback: ConsolePort | undefined,
  ) {
    this.session = idStruct(id);
  }

  async submit(text: string, options: Settings): Promise<Answer> {
    const own = Object.entries(options).filter(([key]) => key.startsWith("flumebase.") || SETTINGS.has(key));
    const sent = { ...Object.fromEntries(own), [SUBMITTER_SESSION]: String(this.id) };
    const reply = required(
      (await this.client.call("submitQuery", { 1: string(text), 2: stringMap(sent) })).struct(0),
      "a result",
    );
    return {
      message: textAt(reply, 1) ?? "",
      flow: reply.struct(2) && idOf(reply.struct(2)),
      failed: reply.bool(3) ?? false,
      finite: reply.bool(4) ?? false,
      notes: textAt(reply, 5) ?? "",
    };
  }

  async take(): Promise<readonly ConsoleItem[] | undefined> {
    if (this.callback !== undefined) return this.callback.session.take();
    const reply = await this.client.call("pollConsole", { 1: this.session }).catch(() => undefined);
    return reply?.structs(0)?.map((item) => ({
      kind: textAt(item, 1) as ConsoleItem["kind"],
      flow: Number(item.i64(2)),
      text: textAt(item, 3) ?? "",
      detail: textAt(item, 4),
    }));
  }

  async flows(): Promise<readonly FlowInfo[]> {
    const infoOf = (info: Struct): FlowInfo => ({
      id: idOf(info.struct(1)),
      query: textAt(info, 2) ?? "",
      name: textAt(info, 3),
      trouble: textAt(info, 4),
    });
    return ((await this.client.call("listFlows")).structValues(0) ?? []).map(infoOf).sort((a, b) => a.id - b.id);
  }

  /** An older server keeps none. */
  async failedFlows(): Promise<readonly FailedFlow[]> {
    const reply = await this.client
      .call("listFailedFlows")
      .catch((error) => (error instanceof UnknownMethod ? undefined : Promise.reject(error)));
    return (reply?.structs(0) ?? []).map((flow) => ({
      id: idOf(flow.struct(1)),
      query: textAt(flow, 2) ?? "",
      name: textAt(flow, 3),
      reason: textAt(flow, 4) ?? "",
      restarts: Number(flow.i64(5)),
      failedAt: Number(flow.i64(6)),
    }));
  }

  async watched(): Promise<readonly number[]> {
    return ((await this.client.call("listWatchedFlows", { 1: this.session })).structs(0) ?? []).map(idOf);
  }

  watch(flow: number): Promise<void> {
    return this.order("watchFlow", { 1: this.session, 2: idStruct(flow) });
  }

  unwatch(flow: number): Promise<void> {
    return this.order("unwatchFlow", { 1: this.session, 2: idStruct(flow) });
  }

  cancel(flow: number): Promise<void> {
    return this.order("cancelFlow", { 1: idStruct(flow) });
  }

  join(flow: number): Promise<void> {
    return this.order("joinFlow", { 1: idStruct(flow), 2: i64(0) });
  }

  name(flow: number, name: string | undefined): Promise<void> {
    return this.order("setFlowName", { 1: idStruct(flow), 2: name === undefined ? undefined : string(name) });
  }

  sink(flow: number, spec: string | undefined): Promise<string> {
    return this.ask("setFlowSink", { 1: idStruct(flow), 2: spec === undefined ? undefined : string(spec) });
  }

  compile(flow: number): Promise<string> {
    return this.ask("compileFlow", { 1: idStruct(flow) });
  }

  async vocabulary(): Promise<Vocabulary> {
    return JSON.parse(await this.ask("vocabulary", {}));
  }

  /** Our server closes the connection when it has stopped. FlumeBase's waits for the client to. */
  async shutdown(): Promise<void> {
    this.client.tell("shutdown");
    if (this.callback !== undefined) this.client.end();
    await this.client.closed;
  }

  async close(): Promise<void> {
    if (this.callback !== undefined) await this.order("closeSession", { 1: this.session }).catch(() => {});
    this.client.close();
  }

  private async order(method: string, args: Fields): Promise<void> {
    await this.client.call(method, args);
  }

  private async ask(method: string, args: Fields): Promise<string> {
    return required(textAt(await this.client.call(method, args), 0), "a result");
  }
}
