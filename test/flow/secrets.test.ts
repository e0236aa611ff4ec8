// What others may read: the files that the compiler and a flow make, plans, and the live view.
import { chmodSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shownScript } from "../../compiler/shown-script.js";
import { scratch } from "../support/folders.js";
import { eventually, query, rtsqlc, startFlow } from "../support/programs.js";

const posting = (url) =>
  `CREATE STREAM s (n INT) FROM FILE 'in'; SELECT n FROM s INTO SINK '[console, http("${url}")]'`;
const modeOf = (cwd, name) => statSync(join(cwd, name)).mode & 0o777;

test.each([
  ["http://127.0.0.1:1/hunter2", 0o700],
  ["http://127.0.0.1:1/?key=hunter2", 0o700],
  ["http://ann:hunter2@127.0.0.1:1", 0o700],
  ["http://127.0.0.1:1", 0o755],
])("a flow that posts to %s is private if that may be a secret, which no plan shows", async (url, mode) => {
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
