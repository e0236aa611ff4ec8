// An event that comes whole, and holds a piece of a file.
import { expect, test } from "vitest";
import { startFlow } from "../../support/programs.js";
import { readAs } from "../../support/reading.js";

const hit = (path) => `192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET ${path} HTTP/1.1" 200 5 "-" "curl"`;

async function posted(format, columns, select, requests) {
  const sql = `CREATE STREAM s (${columns}) FROM NODE 'n' EVENT FORMAT '${format}'; SELECT ${select} FROM s`;
  const flow = await startFlow(sql, { args: ["--port=0", "--format=json"] });
  const url = `http://127.0.0.1:${await flow.port()}`;
  for (const body of requests) expect((await fetch(url, { method: "POST", body })).status).toBe(200);
  return flow.stop();
}

test.each([
  ["delimited", "id INT, name STRING", 'id,name\r\n1,a\r\n\r\n2,"b,\n""c"""\r\n3,zoë'],
  ["delimited", "id INT, name STRING", '1,"two\nlines"\n2,b\n3,c\n'],
  ["delimited", "id INT", "1\n2\n3\n"],
  ["json", "id INT, name STRING", '{"id":1}\r\n{"id":2,"name":"b"}\n\n{"id":3}\n'],
  ["combined", "path STRING, agent STRING", `${hit("/a")}\n${hit("/b")}\r\n${hit("/c")}`],
])("posted as %s for (%s), a file gives the rows that it gives when it is read", async (format, columns, text) => {
  const { json } = await readAs(format, columns, text, { args: ["--format=json"] });
  const flow = await posted(format, columns, "*", [text]);
  expect(json).toHaveLength(3);
  expect([flow.json, flow.stderr.match(/^warning.*/gm)]).toEqual([json, null]);
});

test.each([
  ["delimited", "id INT, message STRING", "1,failed\n\tat f(a)", "failed\n\tat f(a)"],
  ["delimited", "message STRING", "failed\nagain", "failed\nagain"],
  ["json", "message STRING", '{"a": {}\n,"message": "failed"\n}', "failed"],
  ["syslog", "message STRING", "<13>app: failed\n<13>app: forged", "failed\n<13>app: forged"],
])("a %s event of (%s) with a message of several lines stays whole", async (format, columns, text, message) => {
  expect((await posted(format, columns, "message", [text])).json).toEqual([{ message }]);
});

test("each row has the headers of its event, and a bad one costs no other", async () => {
  const batch = ["1\n2\nx\n3", "4", "5\n6"].map((body, index) => ({ headers: { host: `h${index}` }, body }));
  const { json, stderr } = await posted("delimited", "n INT NOT NULL", "n, host() AS h", [JSON.stringify(batch)]);
  expect(json.map(({ n, h }) => n + h)).toEqual(["1h0", "2h0", "3h0", "4h1", "5h2", "6h2"]);
  expect(stderr).toContain("event 3: column s.n: 'x' is not an INT");
});

test.each([
  ["delimited", "%"],
  ["syslog", "<13>app: %"],
])("one line end at the end of a %s event is no part of it", async (format, line) => {
  const bodies = ["full\n", "full\r\n", "full\n\n"].map((text) => ({ headers: {}, body: line.replace("%", text) }));
  const { json } = await posted(format, "message STRING", "message", [JSON.stringify(bodies)]);
  expect(json.map(({ message }) => message)).toEqual(["full", "full", "full\n"]);
});

test("events with further fields are told of once", async () => {
  const { json, stderr } = await posted("delimited", "n INT, a STRING", "a", ["1,a,", "2,b,5", '3,"c",5']);
  expect(json).toEqual([{ a: "a" }, { a: "b" }, { a: "c" }]);
  expect(stderr.match(/^warning.*/gm)).toEqual([expect.stringContaining("has 3 fields, but the stream has 2 columns")]);
});
