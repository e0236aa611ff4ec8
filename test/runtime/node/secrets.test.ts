// What others may read: the files that the compiler and a flow make, plans, and the live view.
import { chmodSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shownScript } from "../../../compiler/explain/shown-script.js";
import { machine, TAILED } from "../../support/flumebase.js";
import { scratch } from "../../support/folders.js";
import { oneIn, sampled } from "../../support/long-run.js";
import { compileError, eventually, query, rtsqlc, runFlow, startFlow } from "../../support/programs.js";
import { webServer } from "../../support/servers.js";

const posting = (url) =>
  `CREATE STREAM s (n INT) FROM FILE 'in'; SELECT n FROM s INTO SINK '[console, http("${url}")]'`;
const modeOf = (cwd, name) => statSync(join(cwd, name)).mode & 0o777;

sampled(
  [
    ["http://127.0.0.1:1/hunter2", 0o700],
    ["http://127.0.0.1:1/?key=hunter2", 0o700],
    ["http://ann:hunter2@127.0.0.1:1", 0o700],
    ["http://127.0.0.1:1", 0o755],
  ],
  oneIn(3),
)("a flow that posts to %s is private if that may be a secret, which no plan shows", async (url, mode) => {
  const cwd = scratch({ "flow.js": "" });
  chmodSync(join(cwd, "flow.js"), 0o755);
  const { code, stdout } = await rtsqlc(["-e", posting(url), "-o", "flow.js", "--emit-plan=json"], { cwd });
  expect([code, modeOf(cwd, "flow.js")]).toEqual([0, mode]);
  expect(stdout).toContain("http://127.0.0.1:1");
  expect(stdout).not.toContain("hunter2");
});

test("a new rejects file is for its owner alone", async () => {
  const { cwd } = await query("n INT NOT NULL", "SELECT n FROM s", "x\n", { args: ["--rejects=rejects"] });
  expect(modeOf(cwd, "rejects")).toBe(0o600);
});

test("a command's arguments are in neither the live view nor a plan", async () => {
  const sql = `CREATE STREAM s (line STRING) FROM SOURCE 'execPeriodic("echo ''pass word'' hunter2", 1000)'; SELECT line FROM s`;
  const flow = await startFlow(sql, { args: ["--http=0", "--allow-exec"] });
  await eventually(() => expect(flow.rows[0]).toBe("pass word hunter2"));
  const { script, steps } = await (await fetch(`${/live view at (.*)/.exec(flow.stderr)[1]}report.json`)).json();
  expect(script).toBe(`CREATE STREAM s (line STRING) FROM SOURCE 'execPeriodic("echo …")'; SELECT line FROM s`);
  for (const shown of [JSON.stringify(steps), (await rtsqlc(["-e", sql, "--emit-plan=json"])).stdout]) {
    expect(shown).toContain("echo …");
    expect(shown).not.toContain("hunter2");
  }
});

test.each([
  [`'exec("uptime", true)'`, `'exec("uptime", true)'`],
  [String.raw`'EXECSTREAM( "curl -H \\"a: b\\" \'c\'")' x`, `'EXECSTREAM( "curl …")' x`],
  [`'exec(command="mysql -phunter2")'`, `'exec(command="mysql …")'`],
])("the script %s is shown as %s", (script, shown) => {
  expect(shownScript(script)).toBe(shown);
});

const HOOK = "https://ann:hunter2@127.0.0.1:1/hunter2?key=hunter2";
const MISTYPED = [
  `htp("${HOOK}")`,
  `http("${HOOK}", bacth=1)`,
  `http("${HOOK}"`,
  `http(${HOOK})`,
  `http(${HOOK}`,
  `http "${HOOK}"`,
  `http("${HOOK}") "${HOOK}"`,
  `[http("${HOOK}") http("${HOOK}")]`,
  `< console ? ${HOOK} >`,
  'http("127.0.0.1:1/hunter2")',
  'http("https://127.0.0.1:99999/a hunter2")',
  "htps://127.0.0.1:1/hunter2",
  "https//127.0.0.1:1/hunter2",
  "https:/127.0.0.1:1/hunter2",
  "https://ann:hunter2/x@127.0.0.1:1",
  `nosuch=${HOOK}`,
];

sampled(MISTYPED, oneIn(2))("no message about the spec %s shows its secret", async (spec) => {
  const select = "CREATE STREAM s (n INT) FROM FILE '-'; SELECT n FROM s";
  const flow = await runFlow(select, { args: ["--output", spec] });
  expect(flow.code).toBe(2);
  expect(flow.stderr + compileError(`${select} INTO SINK '${spec}'`).message).not.toContain("hunter2");
});

test("nor does one about the words around a spec", async () => {
  const script = posting(HOOK);
  const { stderr } = await runFlow(script, { args: [HOOK] });
  const messages = [script.replace("SINK", ""), script.replace("SELECT n", "SELECT m"), script.slice(0, -1)].map(
    (sql) => compileError(sql).message,
  );
  const shell = await machine().script(
    `${TAILED} SELECT id FROM data LIMIT 9;\n\\sink 1 http(${HOOK})\n${script.replace("SINK", "")};\n\\d 1`,
  );
  const all = [stderr, ...messages, (await rtsqlc([HOOK])).stderr, shell.stderr];
  expect(all.filter((text) => text.includes("hunter2") || !text.includes("127.0.0.1"))).toEqual([]);
});

test("an answer that repeats the address or the token is shown without them", async () => {
  const answers = [404, 400];
  const web = await webServer(({ request: { url, headers } }) => [
    answers.shift(),
    `no ${decodeURIComponent(url.split("/")[2])} ${headers.authorization.slice(7)} ${url}`,
  ]);
  const select = `SELECT n FROM s INTO SINK 'http("${web.url}/in/hunter2%21/?k=hunter2", authEnv="TOKEN")'`;
  const { stderr } = await query("n INT", select, "1\n", { env: { TOKEN: "Bearer hunter2token" } });
  expect(stderr).toMatch(/answers 404 with 'no ….*answers 400 with 'no …/s);
  expect(stderr).not.toMatch(/hunter2|token/);
});
