import { hostname } from "node:os";
import { idHeader, type OutgoingEvent, type Transport } from "../../../api/transport.js";
import { INFO } from "../../../formats/events/flume-event.js";
import { checkFlumeStatus, connectionOver, headersOf } from "../../common/delivery/flume-events.js";
import { type DialOptions, dial, dialOptionsFor } from "../../common/net/dial.js";
import type { Endpoint } from "../../common/net/parameters.js";
import type { ThriftSinkSpec } from "../spec.js";
import { TYPES } from "./codec.js";
import { type Message, readFramed, UnframedReader } from "./read.js";
import { CALL, framed, i32, i64, list, resultOf, string, stringMap, struct, writeMessage } from "./write.js";

const LEGACY_CALLS_AT_ONCE = 100;
const MOST_ANSWER_VALUES = 100;

export function thriftTransport(sink: ThriftSinkSpec, schema: string | undefined, timeoutMillis: number): Transport {
  const dialOptions = dialOptionsFor(sink, timeoutMillis);
  const { host, port, protocol, batch } = sink;
  const call = { name: "appendBatch", type: CALL, sequence: 1 };
  return {
    batch,
    overhead: schema?.length ?? 0,
    async connect() {
      const line = await dial(host, port, dialOptions);
      return connectionOver(line, async (events) => {
        const items = events.map((event) => struct({ 1: stringMap(headersOf(event, schema)), 2: string(event.body) }));
        await line.ask(
          framed(writeMessage(protocol, call, { 1: list(TYPES.STRUCT, items) })),
          (bytes) => readFramed(bytes, protocol),
          (answer) => checkFlumeStatus(resultOf(answer, call).i32(0), events.length),
        );
      });
    },
  };
}

/** Flume 0.9's own sinks call `append`, which has no answer, and so lose what is in the socket when a peer goes. */
export function legacyThriftTransport({ host, port }: Endpoint, dialOptions: DialOptions): Transport {
  const call = { name: "ackedAppend", type: CALL, sequence: 1 };
  const common = { 2: i32(INFO), 4: i64(0), 5: string(hostname()) };
  const write = (event: OutgoingEvent): Buffer =>
    writeMessage("binary", call, {
      1: struct({ ...common, 1: i64(event.time), 3: string(event.body), 6: stringMap(idHeader(event)) }),
    });
  return {
    batch: LEGACY_CALLS_AT_ONCE,
    overhead: 0,
    async connect() {
      const line = await dial(host, port, dialOptions);
      const reader = new UnframedReader(MOST_ANSWER_VALUES);
      return connectionOver(line, async (events, confirm) => {
        let confirmed = 0;
        const count = (answer: Message): void => {
          if (resultOf(answer, call).i32(0) !== 0) throw new Error("it answers ERR");
          confirm(++confirmed);
        };
        await line.ask(Buffer.concat(events.map(write)), (bytes) => reader.read(bytes), count, events.length);
      });
    },
  };
}
