// The real logrotate, beside a flow that runs, is paused and is killed.
import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { eventually } from "../support/programs.js";
import { times } from "../support/random.js";
import { site, withoutResuming } from "../support/state.js";

const MODES = [
  "create",
  "create, compress",
  "nocreate, compress, delaycompress",
  "create, extension .log, compress",
  "create, olddir old, createolddir, compress, delaycompress",
  "renamecopy, olddir old, createolddir",
  "copytruncate, compress",
  "copytruncate, compress, delaycompress",
  "copytruncate, extension .log",
  "copytruncate, addextension .old, compress, delaycompress",
];

describe.each(['tail("logs/app.log", olddir="old")', 'tailDir("logs", olddir="old")'])("%s", (spec) => {
  test.each(MODES)("gives each line once and in order through %s", async (mode) => {
    const sql = `CREATE STREAM s (id INT, pad STRING) FROM SOURCE '${spec}'; SELECT id FROM s`;
    const flow = await site(sql, { "logs/app.log": "" }, ["--output=out", "--format=delimited"]);
    flow.write("logrotate.conf", `${flow.path("logs/app.log")} {\nrotate 20\n${mode.replaceAll(", ", "\n")}\n}\n`);
    chmodSync(flow.path("logrotate.conf"), 0o644);
    let count = 0;
    function writeAndRotate(...sizes) {
      for (const size of sizes) {
        flow.append("logs/app.log", times(size, () => `${count++},${"-".repeat(20)}\n`).join(""));
        execFileSync("/usr/sbin/logrotate", ["--force", "--state", flow.path("status"), flow.path("logrotate.conf")]);
      }
    }
    const arrive = () => flow.until("out", times(count, String));

    const first = flow.start();
    await eventually(() => expect(flow.saved()).toBeDefined());
    writeAndRotate(3, 5000, 1);
    await arrive();
    first.child.kill("SIGSTOP");
    writeAndRotate(100, 2, 7000);
    first.child.kill("SIGCONT");
    await arrive();
    await first.stop();
    writeAndRotate(2, 300);
    const second = flow.start();
    await arrive();
    writeAndRotate(4000);
    await second.stop("SIGKILL");
    writeAndRotate(1, 1);
    flow.append("logs/app.log", `${count++},last\n`);
    const third = flow.start();
    await arrive();
    await third.stop();
    const said = [first, second, third].map(({ stderr }) => withoutResuming(stderr)).join("");
    expect([flow.lines("out"), said.replace(/^waiting for .*\n/gm, "")]).toEqual([times(count, String), ""]);
  });
});
