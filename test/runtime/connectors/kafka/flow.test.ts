// What needs no broker. The rest is in test/peers/.
import { createServer } from "node:net";
import { expect, test } from "vitest";
import { compile, translate } from "../../../../compiler/index.js";
import { defaultGroup } from "../../../../runtime/connectors/kafka/consumer/source.js";
import { streamInfo } from "../../../../runtime/engine/inputs.js";
import { machine } from "../../../support/flumebase.js";
import { read, scratch } from "../../../support/folders.js";
import { carries } from "../../../support/packs.js";
import { compileError, eventually, rtsqlc, runFlow, sqlString, startFlow } from "../../../support/programs.js";
import { freePort, serve } from "../../../support/servers.js";

const PIPED = "CREATE STREAM s (n INT) FROM FILE '-'; SELECT n FROM s";
const stream = (spec, name = "s") => `CREATE STREAM ${name} (n INT) FROM SOURCE ${sqlString(spec)};`;
const reading = (spec) => `${stream(spec)} SELECT n FROM s`;
const writing = (spec) => `${PIPED} INTO SINK ${sqlString(spec)}`;
const nowhere = async (more = "") => `kafka("127.0.0.1:${await freePort()}", "t"${more})`;

const hasClient = (javascript) => carries(javascript, "JoinGroup");

test("only a flow that names a topic, or is asked to, carries the client", async () => {
  const scripts = [PIPED, reading('kafka("k", "t")'), writing('< null ? [console, kafka("k", "t")] >')];
  const flows = await Promise.all(scripts.map((script) => compile(script)));
  expect(flows.map(({ javascript }) => hasClient(javascript))).toEqual([false, true, true]);
  const cwd = scratch();
  await rtsqlc(["-e", PIPED, "--with-kafka", "-o", "flow.js"], { cwd });
  expect(hasClient(read(cwd, "flow.js"))).toBe(true);
});

test.each(["--input", "--output"])("%s says how to get the client", async (option) => {
  const flow = await runFlow(PIPED, { args: [option, await nowhere()] });
  expect(flow).toMatchObject({ code: 2, stderr: expect.stringContaining("compile it with --with kafka") });
});

test.each([
  [reading('kafka("k:99999", "t")'), 'brokers must be a list such as "kafka1:9092,kafka2:9092"'],
  [reading('kafka("ash:secret@k", "t")'), "brokers must be"],
  [reading('kafka("k", "t", registry="http://ash:secret@r")'), "a login goes in registryAuthEnv="],
  [reading('kafka("k", "a b")'), "topic must be"],
  [reading('kafka("k", "t", sasl="gssapi")'), '"plain", "scram-sha-256", "scram-sha-512"'],
  [reading('kafka("k", "t", password="x")'), "it has no password"],
  [reading('kafka("k", "t", passwordEnv="P")'), "no sasl="],
  [writing('kafka("k", "t", key="n")'), "key=, which is for TLS"],
  [writing('kafka("k", "t", keyColumn="m")'), "keyColumn= names m, but the columns are n"],
  [writing('kafka("k", "t", compression="zstd")'), '"none", "gzip", "snappy", "lz4"'],
])("%s does not compile", (script, words) => {
  expect(compileError(script).message).toContain(words);
});

test("a missing secret ends the flow before it connects", async () => {
  const spec = await nowhere(', sasl="plain"');
  for (const script of [reading(spec), writing(spec)]) {
    const flow = await runFlow(script, { env: { RTSQLC_KAFKA_USER: "ash" } });
    expect(flow).toMatchObject({ code: 1, stderr: expect.stringContaining("RTSQLC_KAFKA_PASSWORD") });
  }
});

test("two streams cannot be in one group", async () => {
  const spec = await nowhere(', group="g"');
  const flow = await runFlow(`${stream(spec)} ${stream(spec, "t")} SELECT n FROM s UNION ALL SELECT n FROM t`);
  expect(flow).toMatchObject({ code: 2, stderr: expect.stringContaining("two streams have the group g") });
});

test.each([
  ["HTTP/1.1 400 Bad Request\r\n\r\n", "it is not Kafka"],
  ["\0\0\0\x04\0\0\0\x09", "it does not answer as Kafka does"],
  ["\0\0\0\x0a\0\0\0\x01\0\0\x7f\0\0\0", "its answer is cut short"],
  ["\0\0\0", "it closed the connection"],
])("a peer that answers %j is named, and waited for until a stop", async (answer, words) => {
  const { port } = await serve(
    createServer((socket) => socket.on("error", () => {}).once("data", () => socket.end(answer, "latin1"))),
  );
  const flow = await startFlow(reading(`kafka("127.0.0.1:${port}", "t")`));
  await eventually(() => expect(flow.stderr).toContain(`cannot read kafka("127.0.0.1:${port}", "t"): ${words}`));
  expect((await flow.stop()).code).toBe(0);
});

test("a flow's own group follows its topic, its meaning and its sink, and never changes between releases", () => {
  function groupOf(script) {
    const { nodes, meaning, upgrade } = translate(script).plan;
    const definition = { meaning: meaning.lines, upgrade, inputs: [{ stream: "s" }], outputs: [nodes.at(-1)] };
    return defaultGroup(nodes[0].source.topic, streamInfo({ ...definition, steps: [] }, 0));
  }
  const script = reading('kafka("k", "t")');
  const sent = `${script} INTO SINK 'kafka("k", "out")'`;
  expect([script, sent].map(groupOf)).toEqual(["rtsqlc-s-cb5f50a1d21e", "rtsqlc-s-4c7e7b4a3e85"]);
  // Release 0.1.0 gave this name, though its types were others.
  const retyped = "SELECT avg(n) + 1, sum(n) * 2 FROM s WHERE n > '99' OVER TUMBLE INTERVAL 1 MINUTE";
  expect(groupOf(stream('kafka("k", "t")') + retyped)).toBe("rtsqlc-s-42690838d774");
  expect(groupOf(reading('kafka("other", "t")').replace("SELECT", "\n-- A comment\nselect"))).toBe(groupOf(script));
  expect(groupOf(reading('kafka("k", "other")'))).not.toBe(groupOf(script));
  expect(groupOf(`${script} WHERE n > 0`)).not.toBe(groupOf(script));
});

test("a server's owner chooses the topics and the secrets that queries may use", async () => {
  const [one, other] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const server = await machine().server([`--allow-read=kafka://${one}/open`, "--allow-network-sinks"]);
  const shell = server.shell();
  expect(await shell.say(stream(`kafka("${one}", "opened")`))).toContain(`may not read kafka://${one}/opened`);
  expect(await shell.say(stream(`kafka("${one},${other}", "open")`))).toContain(`may not read kafka://${other}/open`);
  expect(await shell.say(stream(`kafka("${one}", "open", sasl="plain")`))).toContain("variable RTSQLC_KAFKA_USER");
  expect(await shell.say(stream(`kafka("${one}", "open", ca="data.txt")`))).toContain("may not read files");
  expect(await shell.say(stream(`kafka("${one}", "open")`))).toBe("CREATE STREAM\n");
  expect(
    await shell.say(`SELECT n FROM s INTO SINK 'kafka("${one}", "out", sasl="plain", userEnv="HOME")';`),
  ).toContain("variable HOME");
});

test("a server's owner chooses the schema registries too", async () => {
  const server = await machine().server(["--allow-read=kafka://k:9092,http://127.0.0.1:8081/"]);
  const shell = server.shell();
  const create = (options) => shell.say(stream(`kafka("k", "t", ${options})`));
  expect(await create('registry="http://127.0.0.1:8082"')).toContain("may not read http://127.0.0.1:8082");
  expect(await create('registry="http://127.0.0.1:8081/other"')).toContain("may not read http://127.0.0.1:8081/other");
  expect(await create('registry="http://127.0.0.1:8081", registryAuthEnv="HOME"')).toContain("variable HOME");
  expect(await create('registry="http://127.0.0.1:8081"')).toBe("CREATE STREAM\n");
});
