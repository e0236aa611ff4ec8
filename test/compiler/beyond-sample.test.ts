import { expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { scratch } from "../support/folders.js";
import { runFlow, typeErrors } from "../support/programs.js";

const ADVICE = "The stream was inferred from a sample; rtsqlc infer a prints its CREATE STREAM";
const CSV = { a: `n,name\n${"1,ash\n".repeat(20_000)}1.5,elm\n2,oak,tall\n` };
const JSON_FILES = {
  a: '{"n": 1, "user": {"name": "ash"}, "any": [{"x": 1}, 2], "items": [{"sku": "a"}]}\n',
  b: [
    '{"N": 2, "user": {"n\\u0061me": "elm"}, "any": {"y": 1}, "unset": null}',
    '{"n": 3, "user": {"name": "oak", "age": 7}}',
    '{"n": 4, "caf\\u00e9": {}}',
    '{"n": 5, "items": [{"sku": "b"}, {"qty": 1}]}',
  ].join("\n"),
};

test("a value or a row that does not fit is reported, with the way to declare the stream", async () => {
  const { stderr, rows } = await runFlow("SELECT n FROM 'a'", { files: CSV });
  expect(stderr).toMatch(new RegExp(`a:20002: column a.n: '1.5' is not a BIGINT; gave NULL. .*${ADVICE}`));
  expect(stderr).toContain("a:20003: stream a: the row has 3 fields, but the header has 2");
  expect(rows.slice(-2)).toEqual(["1", "null"]);
});

test("a key that * would leave out is reported", async () => {
  const run = (items, ...args) =>
    runFlow(`SELECT ${items} FROM 'a'`, { files: JSON_FILES, args: ["--input=b", ...args] });
  const { stderr, rows } = await run("*");
  expect(stderr.match(/b:\d: keys of a: .*?;/g)).toEqual([
    "b:2: keys of a: no column holds the key 'user.age';",
    "b:3: keys of a: no column holds the key 'café';",
    "b:4: keys of a: no column holds the key 'items.qty';",
  ]);
  expect([stderr.includes("rtsqlc infer --nested a prints"), rows.length]).toEqual([true, 4]);
  expect((await run("*", "--strict")).code).toBe(1);
  expect((await run("n")).stderr).toBe("");
});

test("a field that * would leave out is reported", async () => {
  const files = { a: "n,name\n1,ash\n", b: "name,age,n\nelm,7,2\n" };
  const run = (items) => runFlow(`SELECT ${items} FROM 'a'`, { files, args: ["--input=b"] });
  expect(await run("*")).toMatchObject({
    rows: ["2\telm"],
    stderr: expect.stringContaining("b: no column holds 'age'"),
  });
  expect((await run("n")).stderr).toBe("");
});

test("the generated code is well typed", async () => {
  const folder = scratch({ a: JSON_FILES.a, b: "ts,n\n2024-03-01 12:00:00,1\n" });
  const sql = "SELECT * FROM 'a'; SELECT * FROM 'b'; SELECT count(*) FROM 'b' OVER RANGE INTERVAL 1 SECONDS PRECEDING";
  expect(await typeErrors([(await compile(sql, { folder })).typescript])).toBe("");
});
