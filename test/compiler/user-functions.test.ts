import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { scratch } from "../support/folders.js";
import { execute, rtsqlc } from "../support/programs.js";

/** Compiles from another folder than the script's, and runs with the modules gone. */
async function run(sql, modules, stdin) {
  const folder = scratch({
    "sql/query.sql": sql,
    ...Object.fromEntries(Object.entries(modules).map(([name, text]) => [`sql/${name}`, text])),
  });
  const compiled = await rtsqlc(["sql/query.sql", "-o", "flow.js"], { cwd: folder });
  expect(compiled.stderr).toBe("");
  rmSync(join(folder, "sql"), { recursive: true });
  return execute(process.execPath, ["flow.js"], { cwd: folder, stdin });
}

test("a module and its imports are bundled, and each type has one form in both directions", async () => {
  const types = ["BOOLEAN", "INT", "BIGINT", "DOUBLE", "PRECISE(2)", "STRING", "BINARY", "TIMESTAMP", "LIST<BIGINT>"];
  const sql = `CREATE STREAM s (${types.map((type, index) => `c${index} ${type}`)}) FROM FILE '-';
    CREATE FUNCTION showAll(${types}) RETURNS STRING FROM './lib/show.ts';
    ${types.map((type, index) => `CREATE FUNCTION same${index}(value ${type}) RETURNS ${type} FROM './same.js';`).join("\n")}
    SELECT SHOWALL(${types.map((_, index) => `c${index}`)}), ${types.map((_, index) => `same${index}(c${index})`)} FROM s`;
  const flow = await run(
    sql,
    {
      "lib/show.ts": `import { inspect } from "node:util"; import { joined } from "./joined";
        export const showAll = (...values: unknown[]): string => joined(values.map((value) => inspect(value)));`,
      "lib/joined.ts":
        'export function joined(parts: string[]): string { console.log("called"); return parts.join(" "); }',
      "same.js": types.map((_, index) => `export const same${index} = (value) => value;`).join("\n"),
    },
    `true,1,9007199254740993,0.5,1.5,é,é,1000,1|\\N\n${types.map(() => "\\N")}\n`,
  );
  expect(flow.rows).toEqual([
    "true 1 9007199254740993n 0.5 '1.50' 'é' <Buffer c3 a9> 1970-01-01T00:00:01.000Z [ 1n, null ]\ttrue\t1\t9007199254740993\t0.5\t1.50\té\tB[é]\t1000.000000\t[1, null]",
    [types.map(() => "null").join(" "), ...types.map(() => "null")].join("\t"),
  ]);
  expect(flow.stderr).toBe("called\ncalled\n");
});

test("a throw, a wrong type or a promise is a bad value, and a NOT NULL parameter spares a call", async () => {
  const sql = `CREATE STREAM s (n INT) FROM FILE '-'; CREATE FUNCTION f(INT NOT NULL) RETURNS INT FROM './f.ts'; SELECT f(n) FROM s`;
  const body = `export function f(n: number): unknown {
    if (n === 1) throw new Error("no \\u001b[2J");
    return n === 2 ? 2.5 : n === 3 ? Promise.reject(new Error("later")) : n === 4 ? undefined : n.toFixed().length;
  }`;
  const flow = await run(sql, { "f.ts": body }, "1\n2\n3\n4\n\\N\n55\n");
  expect([flow.rows, flow.code]).toEqual([["null", "null", "null", "null", "null", "2"], 0]);
  expect(flow.stderr).toContain("standard input:1: f(n): it threw no \\u001b[2J; gave NULL");
  expect(flow.stderr).toContain("it returned 2.5, which is no INT");
  expect(flow.stderr).toContain("it returned a promise");
  expect(flow.stderr).toContain("summary: 3 bad values");
});

const CALL_F =
  "CREATE STREAM s (n INT) FROM FILE '-'; CREATE FUNCTION f(INT) RETURNS INT FROM './f.ts'; SELECT f(n) FROM s";

test("what a module logs as it loads is no row, and anything can be thrown", async () => {
  const body = 'console.log("loaded"); export function f(n) { if (n === 1) throw Object.create(null); return n; }';
  const flow = await run(CALL_F, { "f.ts": body }, "1\n2\n");
  expect([flow.stdout.includes("loaded"), flow.rows, flow.code]).toEqual([false, ["null", "2"], 0]);
  expect(flow.stderr).toMatch(/^loaded\n.*it threw \[Object: null prototype]/);
});

test("a module that fails as it loads stops the flow with one line", async () => {
  const flow = await run(CALL_F, { "f.ts": 'export const f = (n) => n; throw new Error("no key");' }, "1\n");
  expect([flow.stdout, flow.code]).toEqual(["", 1]);
  expect(flow.stderr).toMatch(/^error: .* threw no key\. .*CREATE FUNCTION.*\n$/);
});

test.each([
  [{}, "2:44", "cannot bundle this module"],
  [{ "f.ts": "export const F = 1" }, "2:17", "./f.ts exports no f"],
  [{ "f.ts": "\nexport function f( {" }, "2:44", "does not compile: f.ts:2:"],
])("a module's fault is a compile error at its place: %j", async (files, place, mention) => {
  const sql =
    "CREATE STREAM s (n INT) FROM FILE '-';\nCREATE FUNCTION f(INT) RETURNS STRING FROM './f.ts';\nSELECT f(n) FROM s";
  const cwd = scratch({ ...files, "q.sql": sql });
  const { code, stderr } = await rtsqlc(["q.sql", "--check"], { cwd });
  expect([code, stderr]).toEqual([1, expect.stringContaining(`q.sql:${place}: error`)]);
  expect(stderr).toContain(mention);
  await expect(compile(sql, { filename: join(cwd, "q.sql") })).rejects.toThrow(mention);
});

test("names and paths stay text, and DESCRIBE shows the signature", async () => {
  const sql = `CREATE STREAM s (n INT) FROM FILE '-'; CREATE FUNCTION "a""; b"(INT) RETURNS INT NOT NULL FROM './x";y.js'; SELECT "a""; b"(n) FROM s`;
  const flow = await run(sql, { 'x";y.js': `const f = (n) => n + 1; export { f as 'a"; b' };` }, "1\n");
  expect(flow.rows).toEqual(["2"]);
  const { listing } = await compile(
    "CREATE FUNCTION f(INT, LIST<STRING>) RETURNS INT NOT NULL FROM './f.ts'; DESCRIBE f",
  );
  expect(listing).toBe("f ((INT, LIST<STRING>) -> INT NOT NULL)\n");
});
