import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { machine, rowsIn } from "../support/flumebase.js";
import { linesOf, ROOT } from "../support/folders.js";
import { eventually, execute } from "../support/programs.js";
import { storedFrame } from "../support/zstd.js";

const TREES = "id,tree\n1,ash\n2,elm\n";

test("the shell reads a file by its path, through a named flow too, and saves such a flow", async () => {
  const place = machine({ "trees.csv": TREES, "more/trees.csv": "id,tree\n3,oak\n" });
  const { stdout, stderr } = await place.script(`CREATE STREAM second AS SELECT tree FROM 'trees.csv' WHERE id = 2;
    SELECT tree FROM second UNION ALL SELECT tree FROM 'more/trees.csv';
    \\save 2 flow.js
    SELECT * FROM '-';`);
  expect(rowsIn(stdout).sort()).toEqual(["elm", "elm", "oak"]);
  expect(stderr).toContain("has no standard input");
  const saved = await execute(process.execPath, ["flow.js", "--input=trees=more/trees.csv"], { cwd: place.cwd });
  expect(saved.rows).toEqual(["oak"]);
});

test("a server takes no sample of a file that a query may not read", async () => {
  const place = machine({ "open/trees.csv": TREES, "closed/keys.csv": "hidden_column,n\nhidden_value,1\n" });
  symlinkSync("../closed/keys.csv", place.path("open/link.txt"));
  symlinkSync("../closed", place.path("open/folder"));
  const shell = (await place.server(["--allow-read=open"])).shell();
  const refused = [
    "closed/keys.csv",
    "closed/none",
    "open/../closed/keys.csv",
    "closed/*",
    "open/link.txt",
    "open/*.txt",
  ];
  for (const path of [...refused, "open/*/*.csv"]) {
    for (const sql of [`EXPLAIN SELECT * FROM '${path}';`, `SELECT x FROM read_csv('${path}');`]) {
      const answer = await shell.say(sql);
      expect(answer).toMatch(/a query may read only|outside the folders/);
      expect(answer).not.toMatch(/hidden|no such file/);
    }
  }
  await shell.say("SELECT tree FROM 'open/*.csv';");
  await shell.sees("ash", "elm");
});

test("a restored flow keeps its columns when the file has changed, and is held to the owner's new limits", async () => {
  const place = machine({ "files/trees.csv": TREES });
  const args = ["--state=state", "--allow-write=."];
  const first = await place.server([...args, "--allow-read=."]);
  await first.script(`\\set flumebase.flow.autowatch=false
    CREATE STREAM trees AS SELECT * FROM 'files/trees.csv' INTO SINK 'text("out", "delimited")';`);
  await eventually(() => expect(linesOf(place.read("out"))).toHaveLength(2));
  await first.stop();

  rmSync(place.path("files/trees.csv"));
  const second = await place.server([...args, "--allow-read=."]);
  expect((await second.script("DESCRIBE trees;")).stdout).toContain("trees (id BIGINT, tree STRING)");
  writeFileSync(place.path("files/trees.csv"), "tree,id,height\noak,3,20\n");
  expect(rowsIn((await second.script("SELECT * FROM trees;")).stdout)).toEqual(["3\toak"]);
  await second.stop();

  const third = await place.server(args);
  expect((await third.script("SELECT * FROM trees;")).stderr).toContain("a query may not read files");
});

test("a server reads Parquet and zstd, and follows a glob, within its folders", async () => {
  const parquet = readFileSync(join(ROOT, "examples/hits.parquet"));
  const files = { "open/a.parquet": parquet, "closed/a.parquet": parquet, "open/a.csv.zst": storedFrame(TREES) };
  const place = machine({ ...files, "open/pods/0.log": "oak\n", "closed/0.log": "hidden\n" });
  symlinkSync("../closed/0.log", place.path("open/b.log"));
  symlinkSync("pods/0.log", place.path("open/a.log"));
  const shell = (await place.server(["--allow-read=open"])).shell();
  const tail = (glob) => `CREATE STREAM s (line STRING) FROM SOURCE 'tail("${glob}")'; SELECT line FROM s;`;
  expect(await shell.say("SELECT * FROM 'closed/a.parquet';")).toContain("a query may read only");
  expect(await shell.say(tail("*/*.log"))).toContain("a query may read only");
  await shell.say("SELECT count(*) AS c FROM 'open/a.parquet';");
  const count = String(linesOf(readFileSync(join(ROOT, "examples/hits.csv"), "utf8")).length);
  await shell.sees(count);
  await shell.say("SELECT tree FROM 'open/a.csv.zst';");
  await shell.sees(count, "ash", "elm");
  await shell.say(tail("open/*.log").replaceAll(/\bs\b/g, "t"));
  await shell.sees(count, "ash", "elm", "oak");
});
