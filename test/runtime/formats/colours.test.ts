import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { CLASSIC } from "../../support/balancer-lines.js";
import { formatClause } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { readRows, sendRows } from "../../support/reading.js";

const red = (text) => `\x1b[1;31m${text}\x1b[0m`;
const CODES = ["\x1b[0m", "\x1b[m", "\x1b[38;5;196m", "\x1b[2K", "\x1b(B", "\x1b]8;;http://a.example/\x07"];
const HIT = '192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET /a HTTP/1.1" 503 5 "-" "curl"';

test.each([
  ["json", {}, "a INT, b STRING", '{"a":1,"b":"x"}\n{"a":2}\n'],
  ["json", {}, "a INT", '[\n {\n  "a": 1\n },\n {"a": 2}\n]'],
  ["logfmt", {}, "a INT, b STRING", 'a=1 b="x y"\na=2\n'],
  ["nginx", {}, "client STRING, status INT", `${HIT}\n${HIT}\n`],
  ["w3c", {}, "a INT", "#Fields: a b\n1 2\n3 4\n"],
  ["elb", {}, "sent_bytes INT", `${CLASSIC}\n${CLASSIC}\n`],
  ["delimited", { ansi: "strip" }, "a INT, b STRING", 'b,a\n"x,y",1\nz,2\n'],
  [
    "regex",
    { ansi: "strip", regex: "(\\w+) (.*)", "multiline.start": "^[A-Z]" },
    "a STRING, b STRING",
    "A b\n c\nD e\n",
  ],
])("%s %o gives the same rows with codes anywhere, cut anywhere", async (name, properties, columns, text) => {
  const random = randomSource(5);
  const format = formatClause(name, { encoding: "utf-8", ...properties });
  const plain = await readRows(format, columns, text);
  expect([plain.rows.length, plain.stderr]).toEqual([2, ""]);
  for (const _ of times(4, () => 0)) {
    const coloured = [...text].map((mark) => (random.chance(0.2) ? random.pick(CODES) : "") + mark).join("");
    expect(stripVTControlCharacters(coloured)).toBe(text);
    expect(await readRows(format, columns, pieces(Buffer.from(coloured), random, 7))).toEqual(plain);
  }
});

test.each([
  ["regex", { regex: "^(\\w+) (.*)" }, "a STRING, b STRING", `${red("WARN")} x`, ["WARN", "x"]],
  ["regex", { regex: "(\\w+) (.*)" }, "a STRING, b STRING", `${red("WARN")} x`, ["WARN", "x"]],
  ["regex", { regex: "^(\\S+) (.*)" }, "a INT, b STRING", `${red("500")} x`, [500, "x"]],
  ["combined", {}, "client STRING, agent STRING", red(HIT), ["192.0.2.1", "curl"]],
  ["combined", {}, "status INT", HIT.replace("503", red("503")), [503]],
  [
    "syslog",
    {},
    "host STRING, program STRING",
    `2024-03-01T18:46:11Z ${red("box")} ${red("sshd[7]")}: x`,
    ["box", "sshd"],
  ],
  ["json", {}, "a INT", `{${red('"a"')}:1}`, [1]],
])("%s %o sees a layout that codes hid", async (name, properties, columns, line, row) => {
  const format = formatClause(name, { encoding: "utf-8", ...properties });
  expect(await readRows(format, columns, line)).toEqual({ rows: [row], stderr: "" });
  expect(await sendRows(format, columns, [[line]])).toEqual({ rows: [row], stderr: "" });
});

test.each([
  ["regex", { regex: "^(\\w+) (.*)" }, "a STRING, b STRING", `WARN ${red("x")}`, ["WARN", red("x")]],
  ["regex", { regex: "^(?:\\x1b\\[([\\d;]+)m)?(\\w+)" }, "a STRING, b STRING", red("x"), ["1;31", "x"]],
  ["regex", { regex: "(\\w+) ", ansi: "keep" }, "a STRING", `${red("WARN")} x`, ["0m"]],
  ["syslog", {}, "message STRING", `Mar  1 18:46:11 box sshd[7]: ${red("x")}`, [red("x")]],
  ["combined", {}, "agent STRING", HIT.replace("curl", red("curl")), [red("curl")]],
  ["delimited", {}, "a STRING", red("x"), [red("x")]],
  ["json", {}, "a STRING", JSON.stringify({ a: red("x") }), [red("x")]],
  ["logfmt", { ansi: "keep" }, "a STRING", `a=1 b="${red("x")}"`, ["1"]],
])("%s %o leaves the codes that are data", async (name, properties, columns, line, row) => {
  expect((await readRows(formatClause(name, { encoding: "utf-8", ...properties }), columns, line)).rows).toEqual([row]);
});

test("'multiline.start' knows a coloured first line", async () => {
  const format = formatClause("regex", { regex: "^(\\w+) (.*)", "multiline.start": "^[A-Z]+ " });
  const { rows } = await readRows(format, "a STRING, b STRING", `${red("WARN")} x\n y\n${red("INFO")} z`);
  expect(rows).toEqual([
    ["WARN", "x\n y"],
    ["INFO", "z"],
  ]);
});
