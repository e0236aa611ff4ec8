// Stand-ins for a Flume 0.9 master: one that replays what a real one said, and one that keeps configurations.
import { createServer } from "node:net";
import { hostname } from "node:os";
import { join } from "./avro.js";
import { int32, turnsOf } from "./senders.js";
import { serve } from "./servers.js";

const text = (value) => join(int32(Buffer.byteLength(value)), Buffer.from(value));

/** A flow has a connection for each call, and sends the call in one piece. */
async function masterAt(answer) {
  const server = await serve(createServer((socket) => socket.once("data", (call) => socket.end(answer(call)))));
  const settings = {
    "embedded.flume.master": false,
    "flumebase.flume.master.host": "127.0.0.1",
    "flumebase.flume.master.port": server.port,
    "flume.master.heartbeat.port": server.port,
  };
  return { ...server, args: Object.entries(settings).map(([key, value]) => `--set=${key}=${value}`) };
}

export const methodOf = (call) => call.toString("latin1", 8, 8 + call.readInt32BE(4));

/**
 * Answers only the calls of a recording, in its order; one that is a poll may come again. `edit` changes the recorded
 * text. `unheard` gives the recorded calls that have not come, and `strays` holds those that were never recorded.
 */
export async function replayMaster(name, edit = (bytes) => bytes) {
  const turns = turnsOf(name).map(({ bytes }) => edit(bytes.toString("latin1")));
  const ownHost = (call) =>
    call.includes("heartbeat")
      ? call.replace(text("localhost").toString("latin1"), text(hostname()).toString("latin1"))
      : call;
  const calls = turns.filter((_, index) => index % 2 === 0).map(ownHost);
  const strays = [];
  let next = 0;
  const master = await masterAt((bytes) => {
    const call = bytes.toString("latin1");
    const index = calls[next] === call ? next++ : calls.lastIndexOf(call, next);
    if (index < 0) strays.push(call);
    return Buffer.from(turns[2 * index + 1] ?? "", "latin1");
  });
  return { ...master, strays, unheard: () => calls.slice(next) };
}

/** `nodes` is by name: `{ source, sink, flowId, host }`. */
export async function modelMaster(nodes) {
  const field = (type, id, value) => join(Buffer.of(type, 0, id), value);
  const struct = (...fields) => join(...fields, Buffer.of(0));
  const long = (value) => join(int32(0), int32(value));
  const versions = new Map();
  const versionOf = ({ sink }) => versions.get(sink) ?? versions.set(sink, versions.size + 1).get(sink);
  const config = (node) =>
    struct(
      field(10, 1, long(versionOf(node))),
      field(11, 2, text(node.source)),
      field(11, 3, text(node.sink)),
      field(11, 6, text(node.flowId ?? "default-flow")),
    );
  const map = (entries) => field(13, 0, join(Buffer.of(11, 12), int32(entries.length), entries.flat()));
  const model = { nodes, acknowledged: [], states: [], refusal: undefined };

  function submit(call) {
    const words = [];
    for (let at = 24; at < call.length - 2; at += 4 + call.readInt32BE(at) + (words.length === 1 ? 8 : 0)) {
      words.push(call.toString("utf8", at + 4, at + 4 + call.readInt32BE(at)));
    }
    const [command, name, ...rest] = words;
    if (model.refusal) return;
    if (command === "decommission") delete nodes[name];
    else nodes[name] = { host: nodes[name]?.host, sink: rest.pop(), source: rest.pop(), flowId: rest.pop() };
  }

  const firstText = (call) =>
    call.toString(
      "utf8",
      methodOf(call).length + 19,
      methodOf(call).length + 19 + call.readInt32BE(methodOf(call).length + 15),
    );
  const results = {
    getConfigs: () => map(Object.entries(nodes).map(([name, node]) => [text(name), config(node)])),
    getNodeStatuses: () =>
      map(
        Object.entries(nodes).map(([name, { host }]) => [text(name), struct(field(11, 4, text(host ?? "localhost")))]),
      ),
    submit: (call) => submit(call) ?? field(10, 0, long(1)),
    isSuccess: () => field(2, 0, Buffer.of(model.refusal ? 0 : 1)),
    isFailure: () => field(2, 0, Buffer.of(model.refusal ? 1 : 0)),
    getCmdStatus: () => field(12, 0, struct(field(11, 3, text(model.refusal)))),
    heartbeat: (call) =>
      model.states.push(call.readInt32BE(31 + Buffer.byteLength(firstText(call)))) && field(2, 0, Buffer.of(1)),
    getConfig: (call) => field(12, 0, config(nodes[firstText(call)])),
    acknowledge: (call) => model.acknowledged.push(firstText(call)) && Buffer.alloc(0),
  };
  const reply = (call) =>
    join(int32(0x80010002), text(methodOf(call)), int32(1), struct(results[methodOf(call)](call)));
  return Object.assign(model, await masterAt(reply));
}
