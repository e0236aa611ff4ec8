import { readdirSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, test } from "vitest";
import { Master } from "../../../../runtime/connectors/flume/master/master.js";
import { addTap, removeTaps } from "../../../../runtime/connectors/flume/master/tap-text.js";
import { linesOf, read, scratch } from "../../../support/folders.js";
import { viewOf } from "../../../support/live-view.js";
import { LONG } from "../../../support/long-run.js";
import { methodOf, modelMaster, replayMaster } from "../../../support/master.js";
import { eventually, runFlow, startFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { dial, exchange, recording, thriftCall, thriftEvent, turnsOf } from "../../../support/senders.js";
import { freePort, serve, webServer } from "../../../support/servers.js";

const TAPPING = "CREATE STREAM s (id INT, name STRING) FROM NODE 'web1'; SELECT * FROM s";
const NAMED =
  "CREATE STREAM s (id INT, name STRING) FROM FILE '-'; CREATE STREAM errors AS SELECT * FROM s; SELECT id FROM errors";
const web1 = (more) => ({ web1: { source: 'tail("a")', sink: 'text("b")', ...more } });
const tapped = (sink, port) => `[${sink}, agentBESink("127.0.0.1", ${port})]`;

async function attach(master, { args = ["--port=0"], state = scratch(), sql = TAPPING } = {}) {
  const flow = await startFlow(sql, {
    args: [...master.args, ...args],
    env: { ...process.env, XDG_STATE_HOME: state },
  });
  await eventually(() => expect(flow.stderr).toContain("attached to the node web1"));
  return Object.assign(flow, { at: await flow.port() });
}

describe("what a real Flume 0.9.3 said", () => {
  test("its admin service: a configuration is read and changed, and a bad one refused", async () => {
    const withoutSequence = (call) => Buffer.from(call).fill(0, 8 + call.readInt32BE(4), 12 + call.readInt32BE(4));
    const turns = turnsOf("master-admin").map(({ bytes }) => bytes);
    const [recorded, heard] = [turns.filter((_, index) => index % 2 === 0), []];
    const replay = (socket) =>
      socket.once("data", (call) => {
        const reply = withoutSequence(turns[2 * heard.push(call) - 1]);
        reply[11 + methodOf(call).length] = call[11 + methodOf(call).length];
        socket.end(reply);
      });
    const master = new Master("127.0.0.1", (await serve(createServer(replay))).port, 0);
    const config = await master.configOf("web1");
    expect(config).toMatchObject({ source: 'tail("/var/log/access.log")', sink: 'agentBESink("archive", 35853)' });
    const sink = addTap(config.sink, { host: "127.0.0.1", port: 45000 });
    await master.configure("web1", { ...config, sink });
    expect((await master.configOf("web1")).sink).toBe(sink);
    await expect(master.configure("web1", { ...config, sink: "[unclosed" })).rejects.toThrow("invalid sink/source");
    expect(heard.map(withoutSequence)).toEqual(recorded.map(withoutSequence));
  });

  test("a flow attaches, receives and restores", async () => {
    const port = await freePort();
    const master = await replayMaster("master-tap", (bytes) => bytes.replace("45000", port));
    const flow = await attach(master, { args: [`--port=${port}`] });
    await exchange(port, recording("thrift"));
    await flow.stop();
    expect([flow.code, flow.rows.length, master.unheard(), master.strays]).toEqual([0, 5, [], []]);
    expect(linesOf(flow.stderr).at(-1)).toBe("restored the sink of the node web1");
  });

  test("an end-to-end agent's groups are acknowledged, and count once if they come again", async () => {
    const master = await replayMaster("master-acknowledge");
    const flow = await startFlow(TAPPING, { args: [...master.args, "--input=collectorSource(0)"] });
    await exchange(await flow.port(), recording("thrift-end-to-end-agent"));
    expect([master.unheard(), master.strays]).toEqual([[], []]);
    await exchange(await flow.port(), recording("thrift-end-to-end-agent"));
    expect((await flow.stop()).rows).toEqual(["1\tash", "2\tzoë", "3\tbirch"]);
  });

  test("a named stream is redirected from the Flume shell", async () => {
    const master = await replayMaster("master-logical-node");
    const flow = await startFlow(NAMED, { args: master.args });
    flow.child.stdin.write("1,a\n");
    await eventually(() => expect(flow.stderr).toContain('the stream errors now goes to text("redirected.txt")'));
    flow.child.stdin.end("2,b\n");
    expect([(await flow.ended).code, flow.rows, master.unheard(), master.strays]).toEqual([0, ["1", "2"], [], []]);
    expect(read(flow.cwd, "redirected.txt")).toMatch(/^timestamp\tid\tname\n\d+\t2\tb\n$/);
  });
});

describe("a tap", () => {
  test("keeps the node's source and flow, and is restored when the flow fails too", async () => {
    const master = await modelMaster(web1({ flowId: "weblogs" }));
    const flow = await attach(master, { args: ["--port=0", "--strict"] });
    expect(master.nodes).toEqual(web1({ flowId: "weblogs", sink: tapped('text("b")', flow.at) }));
    await exchange(flow.at, thriftCall("append", 1, thriftEvent("x,y")));
    expect([(await flow.ended).code, master.nodes]).toEqual([1, web1({ flowId: "weblogs" })]);
  });

  test.each([[[]], [["--port=0"]]])(
    "after a crash is replaced, and the original is not forgotten (%j)",
    async (args) => {
      const master = await modelMaster(web1());
      const state = scratch();
      await (await attach(master, { args, state })).stop("SIGKILL");
      const second = await attach(master, { args: ["--port=0"], state });
      expect(master.nodes.web1.sink).toBe(tapped('text("b")', second.at));
      await second.stop();
      expect(master.nodes).toEqual(web1());
      expect(readdirSync(state, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())).toEqual(
        [],
      );
    },
  );

  test("leaves alone a running flow's tap, and a branch to a collector that is down", async () => {
    const original = tapped("console", 35853);
    const master = await modelMaster(web1({ sink: original }));
    const first = await attach(master, { args: [] });
    const second = await attach(master, { args: [] });
    expect(master.nodes.web1.sink).toBe(tapped(tapped(original, first.at), second.at));
    await first.stop();
    expect(master.nodes.web1.sink).toBe(tapped(original, second.at));
    await second.stop();
    expect(master.nodes.web1.sink).toBe(original);
  });

  test("does not undo someone else's change", LONG, async () => {
    const master = await modelMaster(web1());
    const flow = await attach(master);
    master.nodes.web1.sink = "console";
    await eventually(() => expect(flow.stderr).toContain("no longer sends to this flow"));
    expect([(await flow.stop()).code, master.nodes.web1.sink]).toEqual([0, "console"]);
  });

  test("keeps its port until the node has let go", async () => {
    const master = await modelMaster(web1());
    const flow = await attach(master, { args: ["--port=0", "--http=0"] });
    const { socket } = await dial(flow.at);
    flow.child.kill();
    await eventually(() => expect(flow.stderr).toContain("restored"));
    // Without a tap, an idle connection would be closed in a fifth of a second.
    await (await viewOf(flow)).secondPasses();
    socket.end(thriftCall("append", 1, thriftEvent("1,late")));
    expect((await flow.ended).rows).toEqual(["1\tlate"]);
  });

  test("on a collector leaves the acknowledging to that collector", async () => {
    const master = await modelMaster(web1({ source: "collectorSource(35853)" }));
    const flow = await attach(master);
    await exchange(flow.at, recording("thrift-end-to-end"));
    expect([(await flow.stop()).rows.length, master.acknowledged]).toEqual([5, []]);
  });

  test("that cannot be made or taken away is an error", async () => {
    const master = await modelMaster(web1());
    const failure = async () => {
      const flow = await runFlow(TAPPING, { args: master.args });
      return `${flow.code} ${linesOf(flow.stderr).at(-1)}`;
    };
    const running = await attach(master);
    master.refusal = "not now";
    expect(await failure()).toBe("1 error: cannot attach to the node web1: the Flume master refuses: not now");
    master.nodes.web1.host = "192.0.2.1";
    expect(await failure()).toContain(
      "1 error: the node web1 is on 192.0.2.1, and could not reach 127.0.0.1; give --bind",
    );
    delete master.nodes.web1;
    expect(await failure()).toBe('1 error: the Flume master has no configuration for a node "web1"');
    master.stop();
    expect(await failure()).toBe(
      `1 error: cannot ask the Flume master at 127.0.0.1:${master.port}: connection refused`,
    );
    expect([(await running.stop()).code, running.stderr]).toEqual([
      1,
      expect.stringContaining("cannot restore the sink"),
    ]);
  });

  test("comes out of any sink without a trace", () => {
    const random = randomSource(1);
    const sink = (depth) =>
      random.pick([
        () =>
          random.pick([
            "null",
            " console ",
            'agentBESink("h", 2)',
            'text("[a, agentBESink(\\"h\\", 1)]")',
            'text("<]\\\\")',
          ]),
        ...(depth === 0
          ? []
          : [
              () => `[${sink(depth - 1)},${sink(depth - 1)} ]`,
              () => `< ${sink(depth - 1)} ? ${sink(depth - 1)} >`,
              () => `{ batch(1, 2) => ${sink(depth - 1)} }`,
              () => `roll(5) { ${sink(depth - 1)} }`,
            ]),
      ])();
    const own = { host: "h", port: 1 };
    const remove = (text) => removeTaps(text, ({ port }) => port === 1);
    for (const original of times(500, () => sink(3))) {
      expect(remove(original)).toBe(original);
      expect(remove(addTap(original, own))).toBe(original);
      expect(remove(`< ${addTap(original, own)} ? null >`)).toBe(`< ${original} ? null >`);
      expect(remove(`[${original}, agentBESink( "h", 1 ), null]`)).toBe(`[${original}, null]`);
    }
  });
});

describe("a logical node", () => {
  test("follows each sink that it can, takes waiting rows along, and replaces no file", LONG, async () => {
    const master = await modelMaster({});
    const web = await webServer();
    const flow = await startFlow(NAMED, { args: master.args, files: { "kept.txt": "kept" }, addOns: ["kafka"] });
    const redirect = async (sink, message) => {
      master.nodes.errors.sink = sink;
      await eventually(() => expect(flow.stderr).toContain(message));
    };
    await eventually(() => expect(flow.stderr).toContain("registered the stream errors"));
    expect(master.nodes.errors).toMatchObject({ source: "null", sink: "null" });
    await redirect(`agentBESink("127.0.0.1", ${await freePort()})`, "now goes to agentBESink");
    flow.child.stdin.write("1,a\n");
    await eventually(() => expect(flow.stderr).toContain("is down"));
    await redirect(`http("${web.url}")`, "now goes to http");
    await redirect('collectorSink("dir", "prefix")', "keeps its sink, since it cannot go to collectorSink");
    await eventually(() => expect(master.states.at(-1)).toBe(4));
    await redirect(`http("${web.url}", authEnv="HOME")`, "may not use this flow's secrets");
    await redirect(`kafka("127.0.0.1:1", "t", sasl="plain")`, "cannot go to kafka");
    expect(flow.stderr.match(/may not use this flow's secrets/g)).toHaveLength(2);
    flow.child.stdin.write("2,b\n");
    await eventually(() =>
      expect(web.taken.map(({ body }) => String(body))).toEqual(['[{"id":1,"name":"a"}]', '[{"id":2,"name":"b"}]']),
    );
    await redirect('text("kept.txt", "delimited")', "goes to kept.txt.1");
    flow.child.stdin.end("3,c\n");
    expect([(await flow.ended).code, read(flow.cwd, "kept.txt"), read(flow.cwd, "kept.txt.1")]).toEqual([
      0,
      "kept",
      "3,c\n",
    ]);
    expect(master.nodes.errors.sink).toContain("kept.txt");
  });

  test("leaves no trace if it was given no sink, and does not take a real node's name", async () => {
    const master = await modelMaster({});
    expect([(await runFlow(NAMED, { args: master.args })).code, master.nodes]).toEqual([0, {}]);
    master.nodes.errors = web1().web1;
    const flow = await runFlow(NAMED, { args: master.args });
    expect([flow.code, flow.stderr]).toEqual([
      1,
      expect.stringContaining("a node of that name has a source of its own"),
    ]);
  });
});
