import { createSocket } from "node:dgram";
import { expect, test } from "vitest";
import { SyslogStream } from "../../../../runtime/connectors/syslog/tcp.js";
import { eventually, startFlow } from "../../../support/programs.js";
import { pieces, randomSource, times } from "../../../support/random.js";
import { exchange } from "../../../support/senders.js";

const script = (source) =>
  `CREATE STREAM s (line STRING) FROM SOURCE '${source}'; SELECT line, priority(), host(), #"Facility" FROM s`;

test("over TCP a message is counted or ended, however the bytes are split", () => {
  const bytes = Buffer.from("<34>one\r\n12 <165>two\nzoë\n\n<7>three\0" + "4 you\n");
  const random = randomSource(1);
  for (const chunks of times(200, () => pieces(bytes, random, 1 + random.below(9)))) {
    const protocol = new SyslogStream("peer");
    const bodies = [];
    let held = Buffer.alloc(0);
    for (const chunk of chunks) {
      held = Buffer.concat([held, chunk]);
      while (protocol.mayBeWhole(held)) {
        const { length, events } = protocol.read(held);
        bodies.push(...events.map(({ body }) => body));
        held = held.subarray(length);
      }
    }
    expect(bodies).toEqual(["one", "two\nzo\xc3", "\xab", "three", "4 you"]);
  }
});

test("syslogTcp takes a last line with no newline, but not a counted message that is cut", async () => {
  const flow = await startFlow(script("syslogTcp(514)"), { args: ["--port=0"] });
  await exchange(await flow.port(), "<11>failed\n<999>odd\nlast");
  await exchange(await flow.port(), "7 <1>cut");
  expect((await flow.stop()).rows).toEqual([
    "failed\tERROR\t127.0.0.1\tB[1]",
    "<999>odd\tINFO\t127.0.0.1\tnull",
    "last\tINFO\t127.0.0.1\tnull",
  ]);
  expect(flow.stderr).toContain("ended in the middle of a frame");
});

const socket = createSocket("udp4").unref();
const send = (port, text) => new Promise((resolve) => socket.send(text, port, "127.0.0.1", resolve));

test("syslogUdp takes each datagram from an allowed address as an event", async () => {
  const [open, closed] = await Promise.all(
    ["127.0.0.1", "10.0.0.1"].map((rule) => startFlow(script("syslogUdp(0)"), { args: [`--allow=${rule}`] })),
  );
  for (const flow of [open, closed]) await send(await flow.port(), "<188>two\nlines\n");
  expect([(await open.stop()).rows, (await closed.stop()).rows]).toEqual([["two\\nlines\tWARN\t127.0.0.1\tB[23]"], []]);
  expect(closed.stderr).toContain("refused a datagram from 127.0.0.1");
});

test("what syslogUdp cannot hold while the output is not read is dropped aloud", async () => {
  const flow = await startFlow(script("syslogUdp(0)"));
  const port = await flow.port();
  flow.child.stdout.pause();
  while (!flow.stderr.includes("is dropping datagrams")) {
    await send(port, "x".repeat(9000));
    await new Promise(setImmediate);
  }
  flow.child.stdout.resume();
  await eventually(() => expect(flow.stderr).toMatch(/dropped \d+ datagram/));
});
