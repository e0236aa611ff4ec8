// A compiled flow in this process, with its clock and its sources in the test's hands.
import { transformSync } from "esbuild";
import { translate } from "../../compiler/index.js";
import { batchesOf } from "../../runtime/formats/events/batches.js";
import * as runtime from "../../runtime/index.js";
import { runCommand } from "../../runtime/node/command.js";
import { V8_HEAP } from "../../runtime/node/resources.js";
import { linesOf } from "./folders.js";

export const START = 1_800_000_000_000;

export function load(sql) {
  const module = { exports: {} };
  const { code } = transformSync(translate(sql).typescript, { loader: "ts", format: "cjs" });
  new Function("module", "require", code)(module, () => runtime);
  return module.exports.default;
}

/** `sources` gives the Source, or a function that opens it, for each path or node name in the script. */
export function simulate(sql, sources, args = [], now = START) {
  const stopping = new AbortController();
  const ticks = new Set();
  const flow = {
    now,
    stdout: "",
    stderr: "",
    /** Called for each write to the output, which waits for what it returns. */
    onWrite() {},
    get rows() {
      return linesOf(this.stdout).slice(1);
    },
    async pass(millis) {
      for (let left = millis; left > 0; left -= 50) {
        this.now += Math.min(left, 50);
        for (const tick of ticks) await tick();
      }
    },
    stop() {
      stopping.abort();
      return this.ended;
    },
  };
  flow.ended = runCommand(load(sql), args, {
    heap: V8_HEAP,
    stop: stopping.signal,
    async openSource(spec, options) {
      const source = sources[spec.path ?? spec.name];
      return typeof source === "function" ? source(options) : source;
    },
    clock: () => flow.now,
    repeat(_, task) {
      ticks.add(task);
      return () => ticks.delete(task);
    },
    log(line) {
      flow.stderr += `${line}\n`;
    },
    stdout: {
      terminal: false,
      async write(data) {
        flow.stdout += data;
        await flow.onWrite(data);
      },
    },
  });
  return flow;
}

/** Bytes in the given pieces: a regular file if it can be read twice, and otherwise a pipe. */
export function bytesSource(pieces, { twice, pause = () => {} }) {
  async function read(context) {
    const framer = context.framing({ name: "bytes", unit: "line", count: 0 }, context.deliver);
    for (const piece of pieces) {
      await pause();
      await context.step(() => framer.push(piece));
    }
    await context.step(() => framer.finish());
  }
  return twice ? { mode: "file", run: read, preview: read } : { mode: "pipe", run: read };
}

/**
 * A collector port. `send` takes bodies, or `[timestamp, body]` pairs, as one batch. `sender` gives the same function for
 * a connection of its own, whose origin it can add to.
 */
export function liveSource() {
  const partitions = new Map();
  let started = null;
  const context = new Promise((resolve) => {
    started = resolve;
  });
  let end = null;
  const sendFrom =
    (origin, isFlume) =>
    async (...items) => {
      const events = items.map((item) => {
        const [timestamp, body] = Array.isArray(item) ? item : [null, item];
        return { body, timestamp, nanos: 0, priority: 3, host: "h", attributes: [] };
      });
      const { deliver } = await context;
      if (isFlume) origin.callSize = events.length;
      const status = partitions.get(origin.partition) ?? {};
      status.unread = true;
      for (const batch of batchesOf(origin, events)) await deliver(batch);
      status.unread = false;
    };
  return {
    mode: "live",
    address: "127.0.0.1:1",
    partitions,
    run(given) {
      started(given);
      return new Promise((resolve) => {
        end = resolve;
        given.stop.addEventListener("abort", resolve);
      });
    },
    /** The source ends by itself, as a command can. */
    end: () => context.then(() => end()),
    send: sendFrom({ name: "sender", unit: "event", count: 0 }, false),
    sender(name, { isFlume = false } = {}) {
      partitions.set(name, { unread: false });
      return sendFrom({ name, unit: "event", count: 0, partition: name }, isFlume);
    },
  };
}
