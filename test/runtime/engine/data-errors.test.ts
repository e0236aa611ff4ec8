import { expect, test } from "vitest";
import { RateLimit } from "../../../runtime/core/rate-limit.js";
import { jsonLines, linesOf, read } from "../../support/folders.js";
import { query } from "../../support/programs.js";

test("a bad value is NULL where it can be and rejects the row where not, and each is told with where, what and the cure", async () => {
  const data = "1,2\nx,2\n3,3000000000\n\\N,4\n2000000000,5\n6,2000000000\n0,7\n";
  const flow = await query("a INT NOT NULL, b INT", "SELECT a * 2, b + b, 6 / a FROM s", data, {
    args: ["--rejects", "bad.jsonl"],
  });
  expect([flow.code, flow.rows]).toEqual([0, ["2\t4\t6", "6\tnull\t2", "12\tnull\t1", "0\t14\tnull"]]);
  expect(linesOf(flow.stderr).slice(0, 7)).toEqual([
    expect.stringContaining(
      "warning: in.txt:2: column s.a: 'x' is not an INT; rejected the row. Check the column's type",
    ),
    "warning: in.txt:3: column s.b: '3000000000' is not an INT; gave NULL. It is out of range: declare the column as BIGINT.",
    "warning: in.txt:4: column s.a: NULL where the type is NOT NULL; rejected the row. Drop NOT NULL to keep such rows.",
    "warning: in.txt:5: a * 2: 2000000000 * 2 overflows INT; rejected the row. Declare the column as BIGINT.",
    "warning: in.txt:6: b + b: 2000000000 + 2000000000 overflows INT; gave NULL. Declare the column as BIGINT.",
    "warning: in.txt:7: 6 / a: division by zero; gave NULL. Leave out such rows with WHERE.",
    "summary: 3 bad values, 3 events rejected (kept in bad.jsonl)",
  ]);
  const rejects = jsonLines(read(flow.cwd, "bad.jsonl"));
  expect(rejects.map(({ event }) => event)).toEqual(["x,2", "\\N,4", "2000000000,5"]);
  expect(rejects[0]).toEqual({
    stream: "s",
    source: "in.txt",
    position: 2,
    reason: "column s.a: 'x' is not an INT",
    event: "x,2",
  });
});

test("only what the query reads is checked", async () => {
  const select = "SELECT a FROM (SELECT a, b, 1 / (a - a) AS c FROM s) q WHERE a != 0 AND 10 / a > 1";
  const flow = await query("a INT NOT NULL, b INT NOT NULL", select, "1,x\n0\n");
  expect([flow.rows, flow.stderr]).toEqual([["1"], ""]);
});

test("a row that one query rejects still reaches another, and counts once", async () => {
  const sql = "SELECT b FROM s; SELECT a FROM s; SELECT b + 1 AS c FROM s";
  const flow = await query("a INT, b INT NOT NULL", sql, "1,x\n", { args: ["--format=json", "--rejects=bad"] });
  expect(flow.json).toEqual([{ _stream: "select2", a: 1 }]);
  expect(flow.stderr).toContain("summary: 0 bad values, 1 event rejected");
  expect(linesOf(read(flow.cwd, "bad"))).toHaveLength(1);
});

test("a bad item of a list follows the item's own type", async () => {
  const flow = await query("a LIST<INT>, b LIST<INT NOT NULL>", "SELECT * FROM s", "1|x,2\n1,2|x\n");
  expect(flow.rows).toEqual(["[1, null]\t[2]"]);
  expect(flow.stderr).toContain("in.txt:2: an item of column s.b: 'x' is not an INT; rejected the row");
});

test("messages are rate-limited and safe for a terminal, and the summary counts all", async () => {
  const flow = await query("a INT", "SELECT a FROM s", `x\x1b[2J${"y".repeat(500)}\n`.repeat(5000));
  expect(flow.rows).toHaveLength(5000);
  expect(flow.stderr).toContain("column s.a: gave NULL 5000 times");
  expect(flow.stderr).not.toContain("\x1b");
  expect(flow.stderr.length).toBeLessThan(2000);
});

test("after the first few, a message comes every ten seconds and counts those withheld", () => {
  const limit = new RateLimit(2);
  const notes = [0, 1, 2, 9_000, 10_001, 10_002].map((now) => limit.admit(now));
  expect(notes).toEqual(["", "", undefined, undefined, " (and 2 more since the last such message)", undefined]);
});

test("--strict stops at the first bad value, after the rows before it", async () => {
  const flow = await query("a INT", "SELECT a FROM s", "1\nx\n3\n", { args: ["--strict", "--rejects", "bad"] });
  expect([flow.code, flow.rows]).toEqual([1, ["1"]]);
  expect(flow.stderr).toMatch(/^error: in.txt:2: column s.a: 'x' is not an INT; stopped by --strict.*\n$/);
  expect(jsonLines(read(flow.cwd, "bad"))).toMatchObject([{ event: "x" }]);
});

test("an event past the size limit is rejected, and one at the limit is not", async () => {
  const sizes = [1, 1 << 20, (1 << 20) + 1, 2, 30 << 20, 3];
  const flow = await query("a STRING", "SELECT length(a) FROM s", sizes.map((size) => "x".repeat(size)).join("\n"), {
    args: ["--rejects=bad"],
  });
  expect(flow.rows).toEqual(["1", "1048576", "2", "3"]);
  expect(jsonLines(read(flow.cwd, "bad")).map(({ position, truncated }) => [position, truncated])).toEqual([
    [3, undefined],
    [5, true],
  ]);
});
