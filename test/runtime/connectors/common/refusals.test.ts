// Rows that a peer will never take.
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { machine, TAILED } from "../../../support/flumebase.js";
import { jsonLines, linesOf, read } from "../../../support/folders.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { eventually, runFlow, startFlow } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { freePort, webServer } from "../../../support/servers.js";
import { ALWAYS, site } from "../../../support/state.js";

const into = (spec, path = "-") => `CREATE STREAM s (n INT) FROM FILE '${path}'; SELECT n FROM s INTO SINK '${spec}'`;
const lines = (numbers) => numbers.map((n) => `${n}\n`).join("");
const numbersIn = (body) => JSON.parse(body).map(({ n, id }) => n ?? id);
const posted = (web) => web.taken.flatMap(({ body }) => numbersIn(body));
const kept = (text) => jsonLines(text).map(({ columns }) => columns.n);
const shown = (stderr) => [...stderr.matchAll(/a sink refused this row: (.*)/g)].map(([, row]) => JSON.parse(row));

async function refusing(isBad, status = 400) {
  let requests = 0;
  const web = await webServer(({ body }) => (++requests && numbersIn(body).some(isBad) ? [status, "no good"] : 200));
  return { ...web, spec: `http("${web.url}")`, requests: () => requests };
}

sampled([400, 413, 415, 422], oneIn(4))(
  "after %i the other rows arrive in order, and the refused ones are kept",
  async (status) => {
    const [all, bad] = [times(250, (n) => n), [0, 57, 58, 249]];
    const web = await refusing((n) => bad.includes(n), status);
    const flow = await runFlow(into(web.spec), { stdin: lines(all), args: ["--rejects=rejects"] });
    expect([flow.code, posted(web)]).toEqual([0, all.filter((n) => !bad.includes(n))]);
    const reason = `it answers ${status} with 'no good'`;
    expect(jsonLines(read(flow.cwd, "rejects"))).toEqual(
      bad.map((n) => ({
        stream: "select1",
        sink: web.spec,
        time: expect.stringMatching(/Z$/),
        reason,
        columns: { n },
      })),
    );
    expect(linesOf(flow.stderr)).toEqual([
      ...bad.map(() => `warning: ${web.spec} refused a row of select1: ${reason}. The row is kept in rejects`),
      "summary: 4 rows refused by a sink (kept in rejects)",
    ]);
  },
);

test("one bad row among 1,024 costs two requests for each halving", async () => {
  const web = await refusing((n) => n === 700);
  await runFlow(into(`http("${web.url}", batch=1024)`, "in"), { files: { in: lines(times(1024, (n) => n)) } });
  expect([posted(web).length, web.requests()]).toEqual([1023, 1 + 2 * 10]);
});

test("after a 413 for a batch, later batches are smaller from the start", async () => {
  let refusals = 0;
  const web = await webServer(({ body }) => (numbersIn(body).length > 30 && ++refusals ? 413 : 200));
  const all = times(1000, (n) => 1000 + n);
  const flow = await runFlow(into(`http("${web.url}")`, "in"), { files: { in: lines(all) } });
  expect([flow.stderr, posted(web), refusals]).toEqual(["", all, 2]);
});

sampled([401, 403, 404, 408, 429, 500], oneIn(3))("%i blames no row, so the flow waits", async (status) => {
  const answers = [status, status, 200];
  const web = await webServer(() => answers.shift());
  const flow = await runFlow(into(`http("${web.url}")`), { stdin: "1\n2\n" });
  expect([posted(web), shown(flow.stderr)]).toEqual([[1, 2], []]);
});

test("with no file to keep them, every refused row is on standard error", async () => {
  const [web, all] = [await refusing(() => true), times(120, (n) => n)];
  const { stderr } = await runFlow(into(web.spec), { stdin: lines(all) });
  expect(shown(stderr).map(({ columns }) => columns.n)).toEqual(all);
  expect(stderr).toContain("summary: 120 rows refused");
});

test("with state they are kept in its folder, and hold up no later run", async () => {
  const web = await refusing((n) => n % 2 === 0);
  const flow = await site(into(web.spec, "in"), { in: "1\n2\n3\n" });
  expect((await flow.run()).stderr).toContain("The row is kept in state/refused.jsonl");
  flow.append("state/refused.jsonl", '{"cut sh');
  flow.append("in", "4\n5\n");
  expect([(await flow.run()).code, posted(web)]).toEqual([0, [1, 3, 5]]);
  const [first, , second] = flow.lines("state/refused.jsonl");
  expect([first, second].map((line) => JSON.parse(line))).toMatchObject(
    [2, 4].map((n) => ({ id: `${flow.saved().id}:select1:${n}`, columns: { n } })),
  );
});

sampled(["rejects", "state/refused.jsonl"], oneIn(2, 1))(
  "through kills, each row arrives or is in %s",
  async (path) => {
    const [all, isBad] = [times(200, (n) => n), (n) => n % 7 === 3];
    const web = await refusing(isBad);
    const args = path === "rejects" ? [ALWAYS, "--rejects=rejects"] : [ALWAYS];
    const flow = await site(into(web.spec, "in"), { in: lines(all) }, args);
    let kills = 0;
    while ((await flow.run([], { fault: { at: 8 + 5 * kills } })).code === "SIGKILL") kills++;
    const refused = kept(flow.read(path));
    expect([...new Set(posted(web))]).toEqual(all.filter((n) => !isBad(n)));
    expect(path === "rejects" ? refused : [...new Set(refused)]).toEqual(all.filter(isBad));
    expect(kills).toBeGreaterThan(1);
  },
);

test("in a fan-out, each sink goes without only the rows that it refuses", async () => {
  const [one, other] = [await refusing((n) => n === 2), await refusing((n) => n === 3)];
  const flow = await runFlow(into(`[${one.spec}, ${other.spec}, console]`), { stdin: "1\n2\n3\n4\n" });
  expect([posted(one), posted(other), flow.rows.map(Number)]).toEqual([
    [1, 3, 4],
    [1, 2, 4],
    [1, 2, 3, 4],
  ]);
  expect(
    shown(flow.stderr)
      .map(({ sink, columns }) => `${columns.n} ${sink}`)
      .sort(),
  ).toEqual([`2 ${one.spec}`, `3 ${other.spec}`]);
});

test("in a failover, the backup gets just the refused rows, and one that it refuses too is set aside", async () => {
  const [first, backup] = [await refusing((n) => n % 2 === 0), await refusing((n) => n === 4)];
  const flow = await runFlow(into(`< ${first.spec} ? ${backup.spec} >`), { stdin: "1\n2\n3\n4\n5\n6\n" });
  expect([posted(first), posted(backup)]).toEqual([
    [1, 3, 5],
    [2, 6],
  ]);
  expect(shown(flow.stderr)).toMatchObject([{ columns: { n: 4 } }]);
});

test("a refused row does not wait for a backup that is down", async () => {
  const first = await refusing((n) => n === 2);
  const flow = await startFlow(into(`< ${first.spec} ? http("http://127.0.0.1:${await freePort()}") >`));
  flow.child.stdin.end("1\n2\n3\n");
  expect([(await flow.ended).code, posted(first)]).toEqual([0, [1, 3]]);
  expect(shown(flow.stderr)).toMatchObject([{ sink: first.spec, columns: { n: 2 } }]);
});

test("a server's flow goes on, and keeps a refused row in the server's log", async () => {
  const [place, web] = [machine(), await refusing((id) => id === 2)];
  const server = await place.server(["--state=state", "--allow-read=.", "--allow-network-sinks"]);
  await server.script(`\\set flumebase.flow.autowatch=false\n${TAILED} SELECT id FROM data INTO SINK '${web.spec}';`);
  await eventually(() => expect([posted(web), shown(server.stderr)]).toMatchObject([[1, 3], [{ columns: { id: 2 } }]]));
  expect(existsSync(place.path("state/flows/1/state/refused.jsonl"))).toBe(false);
});
