// A Flume 0.9 master's two Thrift services: the one that its shell uses, and the one that its nodes do.
import { setTimeout as sleep } from "node:timers/promises";
import { causeOf } from "../../../core/errors.js";
import { MAX_FRAME_ITEMS } from "../../../core/limits.js";
import { shorten } from "../../../core/printable.js";
import {
  HEARTBEAT_PORT,
  hasMaster,
  MASTER_HOST,
  MASTER_PORT,
  numberSetting,
  type Settings,
  textSetting,
} from "../../../core/settings.js";
import { type Bytes, encodeUtf8, showBytes } from "../../../core/values/binary.js";
import { formatAddress, plainAddress } from "../../common/net/address.js";
import { dial } from "../../common/net/dial.js";
import { TYPES } from "../thrift/codec.js";
import { type Struct, UnframedReader } from "../thrift/read.js";
import { CALL, type Fields, i32, i64, list, resultOf, string, struct, writeMessage } from "../thrift/write.js";

const TIMEOUT_MILLIS = 10_000;
const COMMAND_POLL_MILLIS = 50;
const DEFAULT_FLOW = "default-flow";

export const NODE_STATES = { HELLO: 0, ACTIVE: 3, ERROR: 4 };

export interface NodeConfig {
  readonly version: bigint;
  readonly source: string;
  readonly sink: string;
  readonly flowId: string;
}

export function masterOf(settings: Settings): Master | undefined {
  if (!hasMaster(settings)) return undefined;
  const ports = [MASTER_PORT, HEARTBEAT_PORT].map((key) => numberSetting(settings, key)) as [number, number];
  return new Master(textSetting(settings, MASTER_HOST), ...ports);
}

export class Master {
  /** The two ends of the last connection. */
  ends = { local: "", remote: "" };

  constructor(
    private readonly host: string,
    private readonly adminPort: number,
    private readonly heartbeatPort: number,
  ) {}

  async configOf(node: string): Promise<NodeConfig | undefined> {
    return this.call(this.adminPort, "getConfigs", {}, (result) => configFrom(result.entry(0, encodeUtf8(node))));
  }

  /** Undefined if the node has never reported. */
  hostOf(node: string): Promise<string | undefined> {
    return this.call(this.adminPort, "getNodeStatuses", {}, (result) => result.entry(0, encodeUtf8(node))?.bytes(4));
  }

  configure(
    node: string,
    { source, sink, flowId = DEFAULT_FLOW }: Pick<NodeConfig, "source" | "sink"> & { flowId?: string },
  ): Promise<void> {
    return this.command("config", [node, ...(flowId === DEFAULT_FLOW ? [] : [flowId]), source, sink]);
  }

  async command(name: string, args: readonly string[]): Promise<void> {
    const command = struct({ 1: string(name), 2: list(TYPES.STRING, args.map(string)) });
    const id = { 1: i64(await this.call(this.adminPort, "submit", { 1: command }, (result) => result.i64(0) ?? 0n)) };
    const is = (outcome: string): Promise<boolean | undefined> =>
      this.call(this.adminPort, outcome, id, (result) => result.bool(0));
    for (
      const deadline = performance.now() + TIMEOUT_MILLIS;
      performance.now() < deadline;
      await sleep(COMMAND_POLL_MILLIS)
    ) {
      if (await is("isSuccess")) return;
      if (!(await is("isFailure"))) continue;
      const message = await this.call(this.adminPort, "getCmdStatus", id, (result) => result.struct(0)?.bytes(3));
      throw new Error(`the Flume master refuses: ${shorten(showBytes(message ?? "it gives no reason"), 300)}`);
    }
    throw new Error(`the Flume master has not carried out the command ${name}`);
  }

  /** Resolves to whether the master has a newer configuration than `version`. */
  heartbeat(node: string, host: string, state: number, version: bigint): Promise<boolean> {
    const args = { 1: string(node), 2: i32(state), 3: i64(version), 4: string(node), 5: string(host) };
    return this.call(this.heartbeatPort, "heartbeat", args, (result) => result.bool(0) === true);
  }

  ownConfig(node: string): Promise<NodeConfig | undefined> {
    return this.call(this.heartbeatPort, "getConfig", { 1: string(node) }, (result) => configFrom(result.struct(0)));
  }

  acknowledge(tag: Bytes): Promise<void> {
    return this.call(this.heartbeatPort, "acknowledge", { 1: string(Buffer.from(tag, "latin1")) }, () => {});
  }

  /** Calls are few, so each has a connection to itself, and a master that was restarted needs no care. */
  private async call<T>(port: number, name: string, args: Fields, interpret: (result: Struct) => T): Promise<T> {
    const header = { name, type: CALL, sequence: 1 };
    const reader = new UnframedReader(MAX_FRAME_ITEMS);
    try {
      const line = await dial(this.host, port, { timeoutMillis: TIMEOUT_MILLIS });
      this.ends = { local: plainAddress(line.socket.localAddress), remote: plainAddress(line.socket.remoteAddress) };
      let value: T | undefined;
      await line.ask(
        writeMessage("binary", header, args),
        (bytes) => reader.read(bytes),
        (answer) => {
          value = interpret(resultOf(answer, header));
        },
      );
      line.close();
      return value as T;
    } catch (error) {
      throw new Error(`cannot ask the Flume master at ${formatAddress(this.host, port)}: ${causeOf(error)}`);
    }
  }
}

function configFrom(data: Struct | undefined): NodeConfig | undefined {
  if (data === undefined) return undefined;
  const text = (id: number, absent: string): string => showBytes(data.bytes(id) ?? absent);
  return { version: data.i64(1) ?? 0n, source: text(2, "null"), sink: text(3, "null"), flowId: text(6, DEFAULT_FLOW) };
}
