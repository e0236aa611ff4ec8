// Both ends of the service, against code that Apache Thrift's compiler generates for Python.
import { join } from "node:path";
import { expect, test } from "vitest";
import { FILED, machine, rowsIn } from "../support/flumebase.js";
import { ROOT, scratch } from "../support/folders.js";
import { eventually, execute, launch } from "../support/programs.js";
import { freePort } from "../support/servers.js";

/** The one for which the system's packages are installed. */
const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";

async function python(script, args = [], env = {}) {
  const folder = scratch();
  expect((await execute("thrift", ["--gen", "py", "-out", folder, join(ROOT, "etc/flumebase.thrift")])).code).toBe(0);
  return launch(PYTHON, [join(ROOT, script), ...args], { env: { ...process.env, PYTHONPATH: folder, ...env } });
}

test("a generated client submits a query, is called back with its rows, and uses every method of FlumeBase's", async () => {
  const server = await machine({ "data.txt": "1,ash\n2,zoë\n" }).server(["--allow-read=."]);
  const client = await (await python("test/peers/thrift/client.py", [String(server.at)])).ended;
  expect(client.stderr).toBe("");
  expect(client.json).toEqual([
    {
      elsewhere: "CallbackConnectionError",
      created: "CREATE STREAM",
      mistake: ["rtsql:1:8: error: there is no column nme", null],
      lines: ["id\tname", "1\tash", "2\tzoë"],
      flows: [[1, 1, "zoë", "SELECT id, name FROM d"]],
      watched: [[1], []],
      again: "timestamp\tid\tname",
      joined: [false, true],
      end: "error flow 1: dropped",
      unknown: "there is no flow 9",
    },
  ]);
  expect((await server.ended).code).toBe(0);
});

test("the manual's client polls for its rows, with the token and not without", async () => {
  const env = { FLUMEBASE_TOKEN: "secret" };
  const server = await machine().server(["--allow-read=."], { env });
  const run = async (own) =>
    (await python("examples/client.py", [String(server.at), `${FILED} SELECT name FROM data`], own)).ended;
  expect(await run({})).toMatchObject({ code: 1, stderr: expect.stringContaining("this server demands a token") });
  const { stdout, code } = await run(env);
  expect([rowsIn(stdout), code]).toEqual([["aaron", "bob", "cindy"], 0]);
});

test("with a generated server that can only call back, the shell listens at flumebase.console.port", async () => {
  const server = await python("test/peers/thrift/server.py");
  await eventually(() => expect(server.stdout).toMatch(/^port \d+\n/));
  const port = await freePort();
  const shell = machine().shell([
    `--connect=127.0.0.1:${/\d+/.exec(server.stdout)}`,
    `--set=flumebase.console.port=${port}`,
  ]);
  expect(await shell.say("SELECT 'zoë';\n\\f")).toMatch(/Started flow: flow\[mId=0\].*\n {2}\*\t0\tname\tq\n/s);
  await shell.sees("5\tSELECT 'zoë'");
  expect(await shell.say("\\save 0 flow.js")).toBe("error: this server is too old for that\n");
  await shell.quit();
  await eventually(() => expect(server.stdout).toContain(`called back at ${port}\nclosed 5\n`));
});
