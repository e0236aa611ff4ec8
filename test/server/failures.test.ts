// What a server shows of its flows, and of those that have failed above all.
import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { onOneLine } from "../../compiler/parse/split.js";
import { HAS_PROC, machine, TAILED } from "../support/flumebase.js";
import { viewAt, viewOf } from "../support/live-view.js";
import { LONG } from "../support/long-run.js";
import { eventually, rtsqlc } from "../support/programs.js";

const UNWATCHED = "\\set flumebase.flow.autowatch=false\n";
const HEADER = "Watch?\tFlowId\tStream\tQuery\n";

test("a flow that has failed stays in the list, the metrics and \\f until it is dropped, across a restart too", async () => {
  const place = machine({ "fail.cjs": "process.exit(3)" });
  const args = ["--http=0", "--allow-exec", "--state=state"];
  const first = await place.server(args);
  const query = "CREATE STREAM broken AS SELECT n FROM s";
  await first.script(
    `${UNWATCHED}CREATE STREAM s (n INT) FROM SOURCE 'exec("${process.execPath} fail.cjs")'; ${query};`,
  );
  await eventually(() => expect(first.stderr).toContain("flow 1: failed"));
  const reason = `${process.execPath} exited with 3`;

  async function expectShown(server) {
    const view = await viewOf(server);
    expect((await view.report()).flows).toMatchObject([
      { id: 1, name: "broken", query, trouble: reason, restarts: 0, failedAt: expect.any(Number) },
    ]);
    expect(await view.samples()).toEqual({
      flumebase_flows: 0,
      'flumebase_flow_up{flow="1"}': 0,
      [`flumebase_flow_failed{flow="1",reason="${reason}"}`]: 1,
      'flumebase_flow_restarts_total{flow="1"}': 0,
      'rtsql_healthy{flow="1"}': 0,
    });
    expect(await viewAt(`${view.url}flows/1/`).health()).toBe(`503 flow 1 has failed: ${reason}`);
    expect(await server.script("\\f")).toMatchObject({
      stdout: HEADER,
      stderr: `flow 1 has failed: ${reason}\n  ${query}\n`,
    });
    return view;
  }
  await expectShown(first);
  await first.stop();
  const second = await place.server(args);
  const view = await expectShown(second);
  expect(await second.script("\\D 1\n\\f")).toMatchObject({ code: 0, stdout: HEADER, stderr: "" });
  expect([(await view.report()).flows, await view.samples()]).toEqual([[], { flumebase_flows: 0 }]);
});

test.skipIf(!HAS_PROC)(
  "one that is given up has its restarts, and the flow that read it says whose fault it was",
  LONG,
  async () => {
    const place = machine();
    const server = await place.server(["--http=0", "--allow-read=."]);
    await server.script(`${UNWATCHED}${TAILED} CREATE STREAM few AS SELECT id FROM data LIMIT 99; SELECT id FROM few;`);
    const view = await viewOf(server);
    for (const restarts of [0, 1, 2, 3]) {
      await eventually(async () => expect((await view.report()).flows[0]).toMatchObject({ restarts, trouble: null }));
      process.kill(place.processes(1)[0], "SIGKILL");
    }
    await eventually(async () =>
      expect((await view.report()).flows).toMatchObject([
        { id: 1, restarts: 3, trouble: "its process ended with SIGKILL", failedAt: expect.any(Number) },
        { id: 2, restarts: 0, trouble: "flow 1, which it reads, stopped before its input ended" },
      ]),
    );
    expect((await server.script("\\f")).stderr).toContain("flow 1 has failed after 3 restarts: its process ended");
  },
);

test(
  "neither a flow that is down nor one that reads it is healthy, and each plan says where its rows go",
  LONG,
  async () => {
    const place = machine({ "logs/a": "1\n" });
    const args = ["--http=0", "--allow-read=.", "--state=state"];
    const first = await place.server(args);
    await first.script(`${UNWATCHED}CREATE STREAM d (id INT) FROM SOURCE 'tailDir("logs")';
    CREATE STREAM few AS SELECT id FROM d LIMIT 99; SELECT id FROM few;`);
    await first.stop();
    renameSync(place.path("state/flows/1/state/snapshot"), place.path("snapshot"));
    place.append("state/flows/1/state/snapshot", "damaged");
    const view = await viewOf(await place.server(args));
    const reader = viewAt(`${view.url}flows/2/`);
    await eventually(async () => expect(await reader.health()).toBe("503 flow 1, which it reads, is not running"));
    expect(await view.samples()).toMatchObject({ 'rtsql_healthy{flow="1"}': 0, 'rtsql_healthy{flow="2"}': 0 });
    expect((await reader.report()).steps.at(-1).lines.slice(1)).toEqual(["to its watchers"]);
    renameSync(place.path("snapshot"), place.path("state/flows/1/state/snapshot"));
    await eventually(async () => expect(await reader.health()).toBe("200 ok"));
  },
);

test("no comment swallows the rest of a query in the list, \\f, SHOW FLOWS or DESCRIBE", LONG, async () => {
  const select = "SELECT id -- don't\n FROM data // 'x\n WHERE name != '--  a'";
  const shown = "SELECT id FROM data WHERE name != '--  a'";
  const script = `${TAILED} CREATE STREAM named AS ${select}; SHOW FLOWS; DESCRIBE named;`;
  const server = await machine().server(["--http=0", "--allow-read=."]);
  const { stdout } = await server.script(`${UNWATCHED}${script}\n\\f`);
  expect(stdout.match(/SELECT.*/g)).toEqual([shown, shown, shown]);
  expect((await (await viewOf(server)).report()).flows[0].query).toBe(`CREATE STREAM named AS ${shown}`);
  const compiled = await rtsqlc(["-e", script, "--emit-plan"]);
  expect((compiled.stdout + compiled.stderr).match(/SELECT.*/g)).toEqual([shown, shown]);
});

test.each([
  ["a/* x\n-- y */b -- z", "a b"],
  [`"a -- b" 'it''s // \\' -- c'\r\n\td`, `"a -- b" 'it''s // \\' -- c' d`],
  ["1 - -2 / 'two\nlines'", "1 - -2 / 'two lines'"],
])("%j on one line is %j", (text, line) => {
  expect(onOneLine(text)).toBe(line);
});
