import { execFileSync } from "node:child_process";
import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import avsc from "avsc";
import { describe, expect, test } from "vitest";
import { compile, compileForFlink, printPlan, translate } from "../../compiler/index.js";
import { duckdb } from "../support/duckdb.js";
import { ROOT, read, scratch } from "../support/folders.js";
import { CLI, compileError, eventually, launch, rtsqlc, runFlow } from "../support/programs.js";
import { times } from "../support/random.js";

const JSON_ROWS = ["--format", "json"];
const rowsOf = (sql, files) => runFlow(sql, { files, args: JSON_ROWS });
const run = (sql, options, ...args) => rtsqlc(["run", "-e", sql, ...JSON_ROWS, ...args], options);
const errorOf = (sql, files = {}) =>
  compile(sql, { folder: scratch(files) }).then(
    () => "it compiles",
    (error) => error.message,
  );

async function container(fields, records) {
  const encoder = new avsc.streams.BlockEncoder({ type: "record", name: "r", fields });
  for (const record of records) encoder.write(record);
  return Buffer.concat(await encoder.end().toArray());
}

/** The values of each row, here and in DuckDB. `@` in the query stands for the folder of the files. */
async function expectAsDuckDb(query, files) {
  const sql = query.replaceAll("@", scratch(files));
  const plain = (_, value) => (typeof value === "bigint" ? Number(value) : value);
  const expected = JSON.parse(JSON.stringify(await duckdb(sql), plain));
  const flow = await rowsOf(sql);
  expect(expected).not.toEqual([]);
  expect(flow.json.map(Object.values), flow.stderr).toEqual(expected);
}

describe("a path in FROM", () => {
  test.each(["hits.csv", "orders.csv", "events.jsonl", "app.log"])(
    "%s is the stream that infer prints",
    async (name) => {
      const cwd = scratch({ [name]: read(ROOT, "examples", name) });
      const { stdout: statement } = await rtsqlc(["infer", "--nested", name], { cwd });
      const declared = translate(`${statement} SELECT * FROM ${name.split(".")[0]}`);
      const inferred = await compile(`SELECT * FROM '${name}'`, { folder: cwd });
      expect(printPlan(inferred.plan, "text")).toBe(printPlan(declared.plan, "text"));
      expect(inferred.plan.meaning.lines).toEqual(declared.plan.meaning.lines);
    },
  );

  test.each([
    ["a.csv", 'id,name,score,ok\n1,"Smith, J",2.5,true\n3000000000,"two\nlines",,false\n'],
    ["a.csv.gz", gzipSync("id;name\n1;ash\n2;elm\n")],
    ["a.tsv", "id\tname\n1\tash, tall\n2\telm\n"],
    ["a.csv", "name\nash\nelm\n"],
    ["a.jsonl", '{"id": 1, "tags": ["a"]}\n{"id": 2.5, "name": "elm"}\n'],
    ["a.json", '[{"id": 1},\n {"id": null}]'],
  ])("%s gives DuckDB's rows (%#)", (name, data) => expectAsDuckDb(`SELECT * FROM '@/${name}'`, { [name]: data }));

  test("each path is one stream, with a name of its own that --input takes", async () => {
    const files = { "a/My-Hits.csv": "n\n1\n", "b/my hits.csv": "n\n2\n", "c.csv": "n\n3\n" };
    const sql = `SELECT n FROM 'a/My-Hits.csv' UNION ALL SELECT n FROM 'b/my hits.csv' UNION ALL SELECT n FROM 'a/My-Hits.csv';
      CREATE STREAM my_hits (n INT) FROM FILE 'c.csv'`;
    const { plan } = await compile(sql, { folder: scratch(files) });
    const [first, second, ...others] = plan.nodes.flatMap(({ kind, stream }) => (kind === "scan" ? stream : []));
    expect(new Set([first, second, "my_hits", ...others]).size).toBe(3);
    const flow = await runFlow(sql, { files, args: [...JSON_ROWS, "--input", `${second}=c.csv`] });
    expect(flow.json.map(({ n }) => n).sort()).toEqual([1, 1, 3]);
  });

  test.each([
    ["'no.csv'", "query.sql:1:15: error: cannot read no.csv: no such file"],
    ["'empty.csv'", "empty.csv is empty"],
    ["'blank.csv'", "blank.csv is empty"],
    ["'logs'", "logs is a directory"],
    ["'*.none'", "no file matches"],
    ["''", "the path is empty"],
    ["'/dev/zero'", "is a device"],
    ["'-'", "there is no standard input"],
    ["'hdfs://127.0.0.1/a'", "only from local files and from S3"],
    ["'gs://bucket/a.csv'", "and not at gs://bucket"],
    ["'a.zst'", "it ends in the middle of its zstd data"],
    ["read_parquet('logs/a.csv')", "is not a Parquet file"],
    ["read_cvs('a')", "did you mean read_csv?"],
    ["read_csv()", "takes one path first"],
    ["read_csv('logs/a.csv', true)", "needs its name"],
    ["read_csv('logs/a.csv', skip = 1)", "has no option skip"],
    ["read_csv('logs/a.csv', header = 'yes')", "header takes true or false"],
    ["read_csv('logs/a.csv', sep = ',', delim = ';')", "delim is given twice"],
    ["read_csv('logs/a.csv', types = {'c': 'INT'})", "types names c, which is no column"],
    ["read_csv('logs/a.csv', types = {'a': 'INT, c INT'})", "types takes a list of types"],
    ["read_csv('logs/a.csv', columns = {'a': 'INT'})", "columns has 1 item, but the file has 2 columns"],
    ["read_csv(['a', 'b'])", "a glob names several files"],
    ["read_json('logs/a.csv')", "does not hold JSON objects"],
    ['"logs/a.csv"', "a file's path takes single quotes: 'logs/a.csv'"],
    ["'constructor'", "no such file"],
  ])("%s is refused", async (from, message) => {
    const zstd = Buffer.from("28b52ffd00000000", "hex");
    const files = { "empty.csv": "", "blank.csv": "\n \n", "logs/a.csv": "a,b\n1,2\n", "a.zst": zstd };
    expect(await errorOf(`SELECT * FROM ${from}`, files)).toContain(message);
  });

  test("a named pipe is refused without being opened", async () => {
    const folder = scratch();
    execFileSync("mkfifo", [join(folder, "pipe")]);
    await expect(compile("SELECT * FROM 'pipe'", { folder })).rejects.toThrow(/pipe is a pipe.*FROM '-'/s);
  });

  test("a doubt about the encoding is a warning at the path", async () => {
    const folder = scratch({ "a.csv": Buffer.from("n,name\n1,caf\xe9\n", "latin1") });
    const { warnings } = await compile("SELECT * FROM 'a.csv'", { folder });
    expect(warnings).toMatchObject([{ column: 15, message: expect.stringContaining("It is not UTF-8") }]);
  });

  test("translate reads no file, but takes a statement for each", () => {
    const sql = "SELECT n + 1 FROM 'a.csv'";
    expect(compileError(sql).message).toContain("no file can be read here");
    const files = { "a.csv": { statement: "CREATE STREAM a (n INT) FROM FILE 'elsewhere'" } };
    expect(printPlan(translate(sql, { files }).plan, "text")).toContain('scan a from file "a.csv"');
    expect(compileForFlink(sql, { files, folder: "/jobs" }).sql).toContain("file:///jobs/a.csv");
    expect(compileError(sql, { files: { "a.csv": { statement: "SELECT" } } }).message).toContain("is no CREATE STREAM");
  });
});

describe("read_csv and read_json", () => {
  test.each([
    ["read_csv('@/a')", "n,name\n1,\n2,NA\n3,\\N\n"],
    ["read_csv_auto('@/a', header = false)", "n,name\n1,ash\n"],
    ["read_csv('@/a', header = true)", "1,2\n3,4\n"],
    ["read_csv('@/a', delim = ':')", "n:name\n1:a,b\n2:c,d\n"],
    ["read_csv('@/a', sep => '\t', header => 1)", "n\tname\n1\tash\n"],
    ["read_csv('@/a', quote = '''')", "n,name\n1,'a,b'\n2,\"c\n"],
    ["read_csv('@/a', nullstr = 'x')", "n,name\n1,x\nx,ash\n"],
    ["read_csv('@/a', all_varchar = true)", "n,at\n1,2024-03-01 12:00:00\n"],
    ["read_csv('@/a', delim = ';', decimal_separator = ',')", "n;price\n1;1,250\n"],
    ["read_csv('@/a', encoding = 'latin-1')", Buffer.from("n,name\n1,caf\xe9\n", "latin1")],
    ["read_csv('@/a', types = {'Zip': 'INTEGER', 'n': 'VARCHAR'})", "n,Zip\n1,01234\n"],
    ["read_csv('@/a', types = ['VARCHAR'], names = ['x'])", "n,m\n1,2\n"],
    ["read_csv('@/a', columns = {'at': 'VARCHAR', 'x': 'DOUBLE'})", "ts,n\n2024-03-01 12:00:00,2\n"],
    ["read_csv('@/a', columns = {'x': 'INT', 'y': 'TEXT'}, header = false, auto_detect = false)", "1,2\n"],
    ["read_json('@/a', columns = {m: 'VARCHAR', absent: 'INT'})", '{"n": 1, "m": 2}\n'],
    ["read_json('@/a', format = 'array')", '[{"n": 1}, {"n": 2}]'],
    ["read_json_auto('@/a')", '{"n": 1}\n{"m": "x"}\n'],
    ["read_json('@/a')", '{"n": "1", "ok": "true", "ts": 1709294402000, "size": "-"}\n{"size": "2"}\n'],
    ["read_csv('@/a')", "ts,n\n1709294402,NA\n1709294403,1\n"],
    ["read_ndjson('@/a')", '{"n": 1}\n'],
  ])("%s gives DuckDB's rows", (from, a) => expectAsDuckDb(`SELECT * FROM ${from}`, { a }));

  test("a day is a DATE", () =>
    expectAsDuckDb("SELECT b - a, CAST(a AS VARCHAR) FROM read_csv('@/a')", { a: "a,b\n2024-02-28,2024-03-01\n" }));

  test("the columns of a file with no header have DuckDB's names", async () => {
    await expectAsDuckDb("SELECT column1 FROM read_csv('@/a')", { a: "1,2\n3,4\n" });
    await expectAsDuckDb("SELECT column01 FROM read_csv('@/a')", { a: `${times(11, (n) => n)}\n` });
  });
});

describe("nested data", () => {
  const lines = (...objects) => objects.map((object) => `${JSON.stringify(object)}\n`).join("");
  const events = lines(
    { id: 1, user: { firstName: "Ann", "a b": { n: 1 } }, items: [{ sku: "a", qty: 2 }, { sku: "b" }] },
    { id: 2, user: null, items: [] },
    { id: 3, user: { firstName: "Bob" }, items: [{ sku: "c", qty: 2.5, tags: ["x"] }] },
  );

  test.each([
    "SELECT * FROM '@/a.json'",
    `SELECT e.user.firstName, e.user."a b".n, items[1].sku FROM '@/a.json' AS e`,
    "SELECT i.sku, i.qty FROM '@/a.json' CROSS JOIN UNNEST(items) AS t(i) WHERE i.sku = 'b'",
  ])("%s gives DuckDB's rows", (sql) => expectAsDuckDb(sql, { "a.json": events }));

  test("keys that are data make a MAP, and values of no one shape stay JSON", async () => {
    const objects = times(150, (n) => ({
      counts: { [`k${n}`]: n },
      any: [n, { n }, [n]][n % 3],
      none: {},
      twins: { a: 1, A: 2 },
    }));
    const files = { a: lines(...objects) };
    expect((await rowsOf("SELECT * FROM 'a'", files)).json).toEqual(objects);
    expect((await rowsOf("SELECT counts['k7'] + 1 AS n FROM 'a' WHERE counts['k7'] > 0", files)).json).toEqual([
      { n: 8 },
    ]);
  });

  test("objects and arrays may nest deeper than a type can", async () => {
    const deep = times(40, (n) => n).reduce((inner, n) => (n % 3 ? { a: inner } : [inner]), 1);
    expect((await rowsOf("SELECT * FROM 'a'", { a: lines({ deep }) })).json).toEqual([{ deep }]);
  });

  test("Avro's records, maps and arrays are read whole, and what no type holds is named", async () => {
    const item = { type: "record", name: "Item", fields: [{ name: "sku", type: "string" }] };
    const fields = [
      { name: "first", type: ["null", item] },
      { name: "items", type: { type: "array", items: "Item" } },
      { name: "counts", type: { type: "map", values: "long" } },
      { name: "next", type: ["null", "r"] },
    ];
    const row = { first: { sku: "a" }, items: [{ sku: "b" }], counts: { k: 1 } };
    const files = { a: await container(fields, [{ ...row, next: null }]) };
    expect((await rowsOf("SELECT * FROM 'a'", files)).json).toEqual([row]);
    const { warnings } = await compile("SELECT * FROM 'a'", { folder: scratch(files) });
    expect(warnings).toMatchObject([{ message: expect.stringContaining("Left out: next") }]);
  });
});

describe("a glob", () => {
  test.each([
    ["csv", "n,name\n1,ash\n", "name,n\nelm,2.5\n"],
    ["csv", "n,name\n1,ash\n", "size;NAME;n;ok\n7;elm;2;true\n"],
    ["csv", "n,name\n", "n,name\n2,elm\n"],
    ["json", '{"n": 1}\n', '[{"name": "elm", "n": 2.5}]'],
  ])("of %s has the columns of all its files (%#)", (kind, first, second) =>
    expectAsDuckDb(`SELECT * FROM read_${kind}('@/*', union_by_name = true)`, { a: first, b: second }),
  );

  test("passes over empty files, and reads the parts of a split file by the first one's header", async () => {
    const flow = await rowsOf("SELECT * FROM 'x*'", { x0: "", x1: "n,name\n1,ash\n", x2: "2,elm\n" });
    expect(flow.json).toEqual([
      { n: 1, name: "ash" },
      { n: 2, name: "elm" },
    ]);
  });

  test("of Avro files takes the wider of two types", async () => {
    const files = {
      "1.avro": await container([{ name: "n", type: "int" }], [{ n: 1 }]),
      "2.avro": await container([{ name: "n", type: "long" }], [{ n: 2 ** 40 }]),
      text: await container([{ name: "n", type: "string" }], [{ n: "x" }]),
    };
    expect((await rowsOf("SELECT n FROM '*.avro'", files)).json).toEqual([{ n: 1 }, { n: 2 ** 40 }]);
    expect(await errorOf("SELECT n FROM '*'", files)).toContain("n is BIGINT in 2.avro, but STRING in text");
  });

  test.each([
    ["a,b\n1,2\n", '{"a": 1}\n', "x1 is a table, but x2 is JSON"],
    ["a,b\n1,2\n", "c,d\n1,2\n", "x1 and x2 have no column in common"],
    ["a,b\n1,2\n", "1,2,3\n4,5,6\n", "x2 has no header"],
    ["a,a,b\n1,2,3\n", "b,a\n1,2\n", "that of x1 has an empty or repeated name"],
    ["n,name\n1,é\n", Buffer.from("n,name\n1,caf\xe9\n", "latin1"), "x1 is UTF-8, but x2 is not"],
  ])("whose files are no one stream is refused (%#)", async (x1, x2, message) => {
    expect(await errorOf("SELECT * FROM 'x*'", { x1, x2 })).toContain(message);
  });
});

describe("standard input", () => {
  const numbers = (count) => `n,name\n${times(count, (n) => `${n},${"x".repeat(50)}\n`).join("")}`;

  test.each([3, 60_000])("the flow gets all %i rows that are piped, those of the sample too", async (count) => {
    for (const stdin of [numbers(count), gzipSync(numbers(count))]) {
      const flow = await run("SELECT n FROM '-'", { stdin });
      expect(flow.json.map(({ n }) => n)).toEqual(times(count, (n) => n));
    }
  });

  test("a file is read from where it stands", async () => {
    const fd = openSync(join(scratch({ a: `{"x": 1}\n${numbers(2)}` }), "a"), "r");
    readSync(fd, Buffer.alloc(9));
    const flow = await run("SELECT n FROM '-'", { stdio: [fd, "pipe", "pipe"] });
    closeSync(fd);
    expect(flow.json).toEqual([{ n: 0 }, { n: 1 }]);
  });

  test("a pipe that stays open gives its rows as they come", async () => {
    const flow = launch(process.execPath, [CLI, "run", "-e", "SELECT n + 1 AS m FROM '-'", ...JSON_ROWS]);
    flow.child.stdin.write("n,name\n1,ash\n2");
    await eventually(() => expect(flow.json).toEqual([{ m: 2 }]));
    flow.child.stdin.write("0,elm\n");
    await eventually(() => expect(flow.json).toEqual([{ m: 2 }, { m: 21 }]));
    expect((await flow.stop()).code).toBe(0);
  });

  test("with -o, what is piped is only the sample, and need not end", async () => {
    const cwd = scratch();
    const compiler = launch(process.execPath, [CLI, "-e", "SELECT n + 1 AS m FROM '-'", "-o", "flow.js"], { cwd });
    compiler.child.stdin.write(numbers(2));
    expect((await compiler.ended).code).toBe(0);
    const flow = launch(process.execPath, ["flow.js", ...JSON_ROWS], { cwd });
    flow.child.stdin.end("n,name\n7,ash\n");
    expect((await flow.ended).json).toEqual([{ m: 8 }]);
  });

  test("it is refused when it is empty, or holds the script", async () => {
    expect((await run("SELECT * FROM '-'")).stderr).toContain("standard input is empty");
    expect((await rtsqlc(["run", "-"], { stdin: "SELECT * FROM '-'" })).stderr).toContain("holds the script");
  });
});

test("a run that resumes from --state keeps the columns that it began with", async () => {
  const cwd = scratch({ "1.csv": "n,name\n1,ash\n" });
  const resume = () => run("SELECT * FROM '*.csv'", { cwd }, "--state", "state");
  expect((await resume()).json).toEqual([{ n: 1, name: "ash" }]);
  rmSync(join(cwd, "1.csv"));
  writeFileSync(join(cwd, "2.csv"), "name,n\nelm,2\n");
  const second = await resume();
  expect([second.code, second.stdout]).toEqual([0, '{"n":2,"name":"elm"}\n']);
});
