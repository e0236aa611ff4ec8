import { createSocket } from "node:dgram";
import { expect, onTestFinished, test, vi } from "vitest";
import { sinkDescriptors, sourceDescriptors } from "../../../runtime/connectors/registry.js";
import { sourceSpec } from "../../../runtime/connectors/source-spec.js";
import { Policy } from "../../../server/environment/policy.js";
import { asText, checkSink, checkSource, NEED_A_PEER, UNFORMATTED } from "../../support/compliance.js";
import { bodies } from "../../support/flumebase.js";
import { linesOf, read } from "../../support/folders.js";
import { sqlString } from "../../support/programs.js";
import { collector, exchange, sendBatch } from "../../support/senders.js";
import { webServer } from "../../support/servers.js";
import { SEND_LINES } from "../../support/shippers.js";

const source = (spec) => `FROM SOURCE ${sqlString(spec)}`;
const appendToLog = (lines, place) => place.append("in.log", asText(lines));
const asFlume = async (lines, flow) => sendBatch(await flow.port(), bodies(...lines));
const by = (kind) => async (lines, flow) => SEND_LINES[kind](await flow.port(), lines);

async function asDatagrams(lines, flow) {
  const [socket, port] = [createSocket("udp4"), await flow.port()];
  onTestFinished(() => void socket.close());
  for (const line of lines) await new Promise((sent) => socket.send(`<14>${line}`, port, "127.0.0.1", sent));
}

const SOURCES = {
  file: { from: "FROM FILE 'in.log'", store: appendToLog },
  stdin: { from: source("stdin"), send: (lines, flow) => flow.child.stdin.write(asText(lines)) },
  tail: { from: source('tail("in.log")'), store: appendToLog },
  multitail: { from: source('multitail("in.log", "other.log")'), store: appendToLog },
  tailDir: { from: source('tailDir(".", "in\\.log")'), store: appendToLog },
  collector: { from: source("collectorSource(0)"), send: asFlume },
  node: { from: "FROM NODE 'web'", args: ["--port=0"], send: asFlume },
  syslogUdp: { from: source("syslogUdp(0)"), send: asDatagrams },
  syslogTcp: {
    from: source("syslogTcp(0)"),
    send: async (lines, flow) => exchange(await flow.port(), asText(lines.map((line) => `<14>${line}`))),
  },
  otlp: { from: `${source("otlp(0)")} EVENT FORMAT 'delimited'`, send: by("otlp") },
  forward: { from: `${source("forward(0)")} EVENT FORMAT 'delimited'`, send: by("forward") },
  http: { from: source("http(0)"), send: by("http") },
  exec: {
    from: source(`exec("'${process.execPath}' print.cjs")`),
    args: ["--allow-exec"],
    // It stays until the flow has gone, which closes its standard output.
    store: (lines, place) =>
      place.write(
        "print.cjs",
        `process.stdout.write(${JSON.stringify(asText(lines))}); setInterval(() => process.stdout.write("\\n"), 100);`,
      ),
  },
  asciisynth: { from: source("asciisynth(3, 1)"), select: "1", rows: ["1", "1", "1"] },
};

async function toCollector(spec) {
  const { flow, port } = await collector();
  return { text: spec.replace("PORT", port), received: () => flow.rows };
}

const SINKS = {
  console: () => ({ text: "console", received: (flow) => linesOf(flow.stdout) }),
  null: () => ({ text: "null", received: (flow) => linesOf(flow.stdout), rows: [] }),
  file: () => ({ text: 'text("out")', received: (flow) => linesOf(read(flow.cwd, "out")) }),
  files: () => ({ text: 'files("out")', received: (flow) => linesOf(read(flow.cwd, "out")) }),
  flumeAvro: () => toCollector('flumeAvro("127.0.0.1", PORT)'),
  flumeThrift: () => toCollector('flumeThrift("127.0.0.1", PORT)'),
  agentBESink: () => toCollector('agentBESink("127.0.0.1", PORT)'),
  avroSink: () => toCollector('avroSink("127.0.0.1", PORT)'),
  flumeHttp: () => toCollector('flumeHttp("http://127.0.0.1:PORT/")'),
  async http() {
    const web = await webServer();
    return { text: `http("${web.url}")`, received: () => linesOf(web.taken.map(({ body }) => body).join("")) };
  },
};

test("every source and sink of the registry is checked", () => {
  // No script can name a spool, which the server's tests read.
  expect([...Object.keys(SOURCES), ...NEED_A_PEER.sources, "spool"].sort()).toEqual(
    [...sourceDescriptors().keys()].sort(),
  );
  expect([...Object.keys(SINKS), ...NEED_A_PEER.sinks, ...UNFORMATTED].sort()).toEqual(
    [...sinkDescriptors().keys()].sort(),
  );
});

test.each(Object.keys(SOURCES))("the source %s does what it declares", (kind) => checkSource(kind, SOURCES[kind]));

test.each(Object.keys(SINKS))("the sink %s does what it declares", async (kind) =>
  checkSink(kind, await SINKS[kind]()),
);

test("a server refuses a source that declares no permissions, one that it does not know, or an unknown permission", () => {
  const [policy, spec] = [new Policy({}, []), sourceSpec("asciisynth(1)")];
  expect(() => policy.checkSource(spec, ".")).not.toThrow();
  expect(() => policy.checkSource({ kind: "pigeon" }, ".")).toThrow("no connector has a source of the kind pigeon");
  const permissions = vi.spyOn(sourceDescriptors().get("asciisynth"), "permissions");
  onTestFinished(() => permissions.mockRestore());
  permissions.mockReturnValue([]);
  expect(() => policy.checkSource(spec, ".")).toThrow("asciisynth(1, 150) declares no permissions");
  permissions.mockReturnValue([{ kind: "fly" }]);
  expect(() => policy.checkSource(spec, ".")).toThrow("a server cannot grant");
});
