import { beforeAll, expect, test } from "vitest";
import { asText, checkSource, FIRST } from "../support/compliance.js";
import { scratch } from "../support/folders.js";
import { eventually, runFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { classPath, startJava } from "./java.js";

beforeAll(() => void classPath("hdfs"));

test("files are read from a real HDFS", async () => {
  const large = times(700_000, (id) => `${id},zoë ${id % 97}`);
  const cwd = scratch({
    "logs/large.txt": large.join("\n"),
    "logs/day 1/a&b=%é+.txt": "1,one\n3,three\n",
    "logs/day 2/a.txt": "2,two\n4,four\n",
    "logs/day 2/empty.txt": "",
    "logs/day 2/_SUCCESS": "",
    "logs/lines.txt": asText(FIRST),
    "logs/private.txt": "1,secret\n",
  });
  const cluster = startJava("hdfs", "MiniHdfs.java", [], { cwd });
  await eventually(() => expect(cluster.stdout, cluster.stderr).toMatch(/ports \d+ \d+\n/), 120_000);
  const [, rpc, web] = /ports (\d+) (\d+)/.exec(cluster.stdout);
  const run = (location, { settings = "", select = "SELECT * FROM s", ...options } = {}) =>
    runFlow(
      `${settings}\nCREATE STREAM s (t TIMESTAMP, word STRING) FROM FILE '${location}'
         EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't'); ${select}`,
      options,
    );
  const words = { select: "SELECT word FROM s" };

  const whole = await run(`webhdfs://127.0.0.1:${web}/logs/large.txt`, words);
  expect([whole.code, whole.stderr]).toEqual([0, ""]);
  expect(whole.stdout).toBe(`timestamp\tword\n${large.join("\n").replaceAll(",", "\t")}\n`);

  const settings = `\\set fs.default.name=hdfs://127.0.0.1:${rpc}\n\\set dfs.namenode.http-address=127.0.0.1:${web}`;
  const select = "SELECT count(*) FROM s OVER RANGE INTERVAL 50 MILLISECONDS PRECEDING";
  const merged = await run("/logs/day*/*.txt", { settings, select });
  expect([merged.stderr, merged.stdout]).toEqual(["", "timestamp\tcount(*)\n1\t1\n2\t2\n3\t3\n4\t4\n"]);
  expect((await run(`hdfs://127.0.0.1:${web}/logs/day 2/a.txt`, words)).rows).toEqual(["two", "four"]);

  await checkSource("hdfs", { from: `FROM FILE 'webhdfs://127.0.0.1:${web}/logs/lines.txt'` });

  const failure = async (path) => {
    const env = { ...process.env, HADOOP_USER_NAME: "guest" };
    const { code, stderr } = await run(`webhdfs://127.0.0.1:${web}${path}`, { env });
    return `${code} ${stderr}`;
  };
  expect(await failure("/logs/none.txt")).toMatch(/^1 .*none.txt: no such file\n$/);
  expect(await failure("/logs/*.csv")).toMatch(/^1 .*no file matches\n$/);
  expect(await failure("/logs")).toMatch(/^1 .*it is a directory/);
  expect(await failure("/logs/private.txt")).toMatch(/^1 .*Permission denied: user=guest.*\n$/);
});
