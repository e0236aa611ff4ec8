// What the otlp, forward and http ports have in common.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { machine } from "../../../support/flumebase.js";
import { oneIn, rounds, SCALED, sampled } from "../../../support/long-run.js";
import { CLI, eventually, launch, startFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { freePort, webServer } from "../../../support/servers.js";
import { post, receiver, SEND_LINES, sendChunk } from "../../../support/shippers.js";
import { RARELY, site } from "../../../support/state.js";

const KINDS = Object.entries(SEND_LINES);
const lines = (source) => `CREATE STREAM s (line STRING) FROM SOURCE '${source}' EVENT FORMAT 'delimited';`;
const TO_FILE = ["--output=out", "--format=delimited", RARELY];
const HIT = '203.0.113.7 - - [01/Mar/2024:12:00:01 +0000] "GET /cart HTTP/1.1" 500 12 "-" "curl"';

sampled(KINDS, oneIn(3))(
  "%s: without state, a call is answered only once its rows are with the sink",
  async (kind, send) => {
    const sink = await webServer(() => sleep(200, 200));
    const flow = await startFlow(`${lines(`${kind}(0)`)} SELECT * FROM s INTO SINK 'http("${sink.url}")'`);
    const answer = send(await flow.port(), ["a"]).then((status) => [status, sink.taken.length]);
    expect(await answer).toEqual(["OK", 1]);
  },
);

sampled(KINDS, oneIn(2))("%s: a call that was on disk but never answered counts once", async (kind, send) => {
  const place = await site(`${lines(`${kind}(0)`)} SELECT * FROM s`, {}, TO_FILE);
  const first = place.start([], { fault: { at: 1, only: "sync journal" } });
  expect(await send(await first.port(), ["a", "a"])).toBe("no answer");
  await first.ended;
  const second = place.start();
  for (const call of [
    ["a", "a"],
    ["a", "a"],
  ])
    expect(await send(await second.port(), call)).toBe("OK");
  await second.stop();
  expect(place.lines("out")).toEqual(["a", "a", "a", "a"]);
});

test("an exporter may repeat its call on a connection that it has used since", async () => {
  const place = await site(`${lines("otlp(0)")} SELECT * FROM s`, {}, TO_FILE);
  const first = place.start([], { fault: { at: 1, only: "sync journal" } });
  await SEND_LINES.otlp(await first.port(), ["old"]);
  await first.ended;
  const second = place.start();
  for (const line of ["one", "two", "three", "old"]) await SEND_LINES.otlp(await second.port(), [line]);
  await second.stop();
  expect(place.lines("out")).toEqual(["old", "one", "two", "three"]);
});

test.each(KINDS)(
  "%s: kills at any moment lose nothing that was acknowledged, and double nothing",
  SCALED,
  async (kind, send) => {
    const [random, port] = [randomSource(1), await freePort()];
    const place = await site(`${lines(`${kind}(${port})`)} SELECT * FROM s`, {}, [
      "--output=out",
      "--format=delimited",
    ]);
    const call = (number) => times(20, (index) => `12:00:00 call ${number} line ${index}`);
    let taken = 0;
    for (let kills = rounds(2, 25); kills > 0; kills--) {
      const flow = place.start();
      await flow.port();
      const last = taken + 1 + random.below(10);
      while ((await send(port, call(taken)).catch(() => "no answer")) === "OK") {
        if (++taken === last) setTimeout(() => flow.child.kill("SIGKILL"), random.below(20));
      }
      expect((await flow.ended).code).toBe("SIGKILL");
    }
    const flow = place.start();
    expect(await send(await flow.port(), call(taken))).toBe("OK");
    await flow.stop();
    expect(place.lines("out")).toEqual(times(taken + 1, call).flat());
  },
);

test("streams of one port read its records whole, or in a format of text their messages", async () => {
  const port = await freePort();
  const { sees } = await receiver(`forward(${port})`, "tag STRING, pod STRING", {
    select: `CREATE STREAM hits (path STRING, status INT) FROM SOURCE 'forward(${port})' EVENT FORMAT 'combined';
      SELECT tag || ' ' || pod AS seen FROM s UNION ALL
      SELECT #tag::STRING || ' ' || #pod::STRING || ' ' || path || ' ' || status::STRING FROM hits`,
  });
  await sendChunk(port, "web", [[1, { pod: "a", tag: "own", log: `${HIT}\n` }]]);
  await sees([{ seen: "own a" }, { seen: "web a /cart 500" }]);
});

test("--input gives a script's stream any of these ports", async () => {
  const script = "CREATE STREAM s (status INT) FROM FILE 'access.log' EVENT FORMAT 'combined'; SELECT * FROM s";
  const flow = launch(process.execPath, [CLI, "run", "-e", script, "--input=otlp(4318)", "--port=0"]);
  expect(await SEND_LINES.otlp(await flow.port(), [HIT])).toBe("OK");
  expect((await flow.stop()).rows).toEqual(["500"]);
});

test("a server shares each port among its flows, and lends a variable only if it may", async () => {
  const server = await machine().server(["--allow-env=KEY"], { env: { KEY: "secret" } });
  const shell = server.shell();
  for (const [kind, send] of KINDS) {
    const port = await freePort();
    const [column, format] = { otlp: ["body", ""], forward: ["log", ""], http: ["line", "EVENT FORMAT 'delimited'"] }[
      kind
    ];
    await shell.say(
      `CREATE STREAM ${kind}_in (${column} STRING) FROM SOURCE '${kind}(${port})' ${format}; SELECT * FROM ${kind}_in;`,
    );
    if (kind === "otlp") await shell.say(`${lines(`otlp(${port})`)} SELECT upper(line) FROM s;`);
    expect(await send(port, [`by ${kind}`])).toBe("OK");
  }
  await eventually(() =>
    expect(shell.stdout.match(/by \w+/gi)?.sort()).toEqual(["BY OTLP", "by forward", "by http", "by otlp"]),
  );
  const guarded = (variable) =>
    shell.say(`CREATE STREAM k (n INT) FROM SOURCE 'forward(0, sharedKeyEnv="${variable}")'; SELECT * FROM k;`);
  expect(await guarded("HOME")).toContain("--allow-env");
  expect(await guarded("KEY")).toContain("listening on");
});

sampled(KINDS.slice(0, 2), oneIn(2))(
  "%s: a call whose answer may have been lost counts once, since its records are dated",
  async (kind, send) => {
    const place = await site(`${lines(`${kind}(0)`)} SELECT * FROM s`, {}, TO_FILE);
    for (const signal of ["SIGKILL", "SIGTERM"]) {
      const flow = place.start();
      expect(await send(await flow.port(), ["a", "b"])).toBe("OK");
      await flow.stop(signal);
    }
    expect(place.lines("out")).toEqual(["a", "b"]);
  },
);

test("a sender may use zstd in a flow that has it", async () => {
  const script = "CREATE STREAM s (line STRING) FROM SOURCE 'http(0)'; SELECT * FROM s";
  const flow = launch(process.execPath, [CLI, "run", "-e", script]);
  // A frame of 5 bytes, in one block that is stored as it is.
  const frame = Buffer.concat([Buffer.from("28b52ffd2005290000", "hex"), Buffer.from("hello")]);
  expect((await post(await flow.port(), frame, "", { headers: { "content-encoding": "zstd" } })).status).toBe(200);
  expect((await flow.stop()).rows).toEqual(["hello"]);
});
