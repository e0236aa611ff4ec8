// What every text format shares: gzip, encodings and events of several lines.
import { appendFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { crc32, deflateRawSync, gunzip, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { lines } from "../../../../runtime/formats/framing/text-framing.js";
import { linesFrom, textFraming } from "../../../../runtime/index.js";
import { jsonLines, read, scratch } from "../../../support/folders.js";
import { eventually, formatClause, query, runFlow, startFlow } from "../../../support/programs.js";
import { damage, pieces, randomSource, times } from "../../../support/random.js";
import { readFile, utf16, utf16be, watchFraming } from "../../../support/saved-files.js";

async function linesIn(chunks, encoding, detected) {
  const { framer, events } = watchFraming(textFraming({ encoding }), detected);
  const error = await (async () => {
    for (const chunk of chunks) await framer.push(chunk);
    await framer.finish();
  })().catch(({ message }) => message);
  return { texts: events.map(([, text]) => text), error };
}

/** With an extra field, a name, a comment and a header checksum. */
function fullMember(text) {
  const head = Buffer.from("\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x03\0a\0bname\0comment\0", "latin1");
  const [sum, trailer] = [Buffer.alloc(2), Buffer.alloc(8)];
  sum.writeUInt16LE(crc32(head) & 0xffff);
  trailer.writeUInt32LE(crc32(text));
  trailer.writeUInt32LE(text.length, 4);
  return Buffer.concat([head, sum, deflateRawSync(text), trailer]);
}

const NUMBERS = times(3000, (index) => String(index * 7919));
const GZIPPED = gzipSync(`${NUMBERS.join("\n")}\n`);

test("gzip members follow each other, with or without padding, however they are cut", async () => {
  const file = Buffer.concat([
    gzipSync("a\nb"),
    gzipSync(""),
    fullMember("c\n"),
    Buffer.alloc(9),
    gzipSync("d"),
    Buffer.alloc(3),
  ]);
  for (const longest of [1, 5, 40, 1000]) {
    expect(await linesIn(pieces(file, randomSource(1), longest))).toEqual({
      texts: ["a", "bc", "d"],
      error: undefined,
    });
  }
});

test.each([
  ["its checksum is wrong", [GZIPPED.subarray(0, -8), Buffer.alloc(8)], "checksum is wrong"],
  ["its trailer is cut", [GZIPPED.subarray(0, -3)], "may have been cut off"],
  ["its second member is damaged", [GZIPPED, GZIPPED.subarray(0, 10), Buffer.alloc(9, 255)], "is damaged"],
  ["text follows it", [GZIPPED, Buffer.from("more\n")], "is not gzip"],
])("where %s, a gzip file gives its good lines and then an error", async (_, parts, words) => {
  expect(await linesIn([Buffer.concat(parts)])).toEqual({ texts: NUMBERS, error: expect.stringContaining(words) });
});

test("no damage to gzip data is silent", async () => {
  const random = randomSource(3);
  for (let round = 0; round < 100; round++) {
    const file = Buffer.concat([GZIPPED.subarray(0, 10), damage(GZIPPED.subarray(10), random)]);
    const { texts, error } = await linesIn(pieces(file, random, 5000));
    if (error === undefined) expect(texts).toEqual(NUMBERS);
    else expect(error).toMatch(/^cannot read all of f: /);
  }
});

test("a cut-off file that is read twice gives the windows before the cut, and no half line", async () => {
  const whole = gzipSync(times(20_000, (second) => `${1_700_000_000_000 + second * 1000},12345\n`).join(""));
  const flow = await query(
    "ts TIMESTAMP, n INT",
    "SELECT min(n) FROM s OVER RANGE INTERVAL 1 SECONDS PRECEDING",
    whole.subarray(0, whole.length / 2),
    {
      format: formatClause("delimited", { "timestamp.col": "ts" }),
    },
  );
  expect([flow.code, [...new Set(flow.rows)]]).toEqual([1, ["12345"]]);
  expect(flow.rows.length).toBeGreaterThan(8000);
  expect(flow.stderr).toMatch(/^error: cannot read all of in.txt: it ends in the middle of its gzip data.*\n$/);
});

test("however well a file compresses, it is inflated no faster than it is used", async () => {
  const part = gzipSync(`${"x".repeat(1023)}\n`.repeat(32_768));
  const file = Buffer.concat(Array(4).fill(part));
  let [total, largest] = [0, 0];
  const framer = lines({ name: "f", unit: "line", count: 0 }, async ({ bytes }) => {
    // The first batch is held for as long as this machine needs to inflate a quarter of the file.
    if (total === 0) await promisify(gunzip)(part);
    total += bytes.length;
    largest = Math.max(largest, bytes.length);
  });
  await framer.push(file);
  expect(total).toBe(128 << 20);
  expect(largest).toBeLessThan(256 << 10);
});

test("standard input may be gzipped", async () => {
  const flow = await runFlow("CREATE STREAM s (n INT) FROM FILE '-'; SELECT * FROM s", { stdin: GZIPPED });
  expect([flow.rows, flow.stderr]).toEqual([NUMBERS, ""]);
});

test.each([
  ["windows-1252", "80 20 93 e9 94 9f", "€ “é”Ÿ"],
  ["latin_1", "e9", "é"],
  ["Cp1251", "e4 e0", "да"],
  ["MS932", "93 fa 96 7b", "日本"],
  ["UTF_16BE", "04 34 04 30", "да"],
  ["windows-1252", "ef bb bf c3 a9", "é"],
  ["utf-8-sig", "ef bb bf c3 a9", "é"],
])("with 'encoding' = '%s', %s is %s", async (encoding, hex, text) => {
  const bytes = pieces(Buffer.from(hex.replaceAll(" ", ""), "hex"), randomSource(1), 1);
  expect(await readFile("a STRING", bytes, { encoding })).toMatchObject({ rows: [[text]], stderr: "" });
});

test.each([
  [{}, "caf\xe9", null],
  [{ encoding: "shift_jis" }, "a\x93", "a\ufffd"],
])("with %j, bytes that are not text name the property", async (properties, bytes, value) => {
  const { rows, stderr } = await readFile("a STRING", Buffer.from(bytes, "latin1"), properties);
  expect([rows, stderr]).toEqual([[[value]], expect.stringContaining("'encoding'")]);
});

test.each([
  [utf16("да,нет\r\nx"), "utf-16le", ["да,нет", "x"]],
  [utf16("да\nнет"), "utf-16le", ["да", "нет"]],
  [utf16be("да\nнет"), "utf-16be", ["да", "нет"]],
  [utf16be("one line"), "utf-16be", ["one line"]],
  [utf16("a\rb\r"), "utf-16le", ["a", "b"]],
  ["a\0b\0\nc\0\n", "utf-8", ["a\0b\0", "c\0"]],
])("%j is read as %s only if the property or a saved position says so", async (content, encoding, texts) => {
  const bytes = Buffer.from(content);
  for (const longest of [1, 100]) {
    const cut = pieces(bytes, randomSource(1), longest);
    expect(await linesIn(cut, encoding)).toEqual({ texts });
    expect(await linesIn(cut, undefined, { encoding })).toEqual({ texts });
  }
  expect(await linesIn([bytes])).toEqual({ texts: [], error: expect.stringMatching(/^f has zero bytes.*'encoding'/) });
});

test.each([
  ["utf-16le", utf16be("a\nb\n")],
  ["utf-16be", utf16("a\nb\n")],
])("with 'encoding' = '%s', a file in the other byte order is refused", async (encoding, bytes) => {
  const error = expect.stringMatching(/^f has the other byte order.*'encoding'/);
  expect(await linesIn([bytes], encoding)).toEqual({ texts: [], error });
});

test.each([
  ["10%\r20%\ndone\n", ["10%\r20%", "done"]],
  ["1\0a\0b\n2\0c\0d\n", ["1\0a\0b", "2\0c\0d"]],
  ["abcd\0\nef\0\n", ["abcd\0", "ef\0"]],
  ["cut\0\0\0short\nb\n", ["cut\0\0\0short", "b"]],
  ["a\nb\0c\n", ["a", "b\0c"]],
  ["a\n\0\0\0b\n", ["a", "\0\0\0b"]],
])("the lines of %j", async (content, texts) => {
  for (const longest of [1, 100])
    expect((await linesIn(pieces(Buffer.from(content), randomSource(1), longest))).texts).toEqual(texts);
});

test.each([
  ["PK\x03\x04\x14\0", "workbook"],
  ["\xff\xfe\0\0a\0\0\0", "UTF-32"],
  ["\0\0\xfe\xff\0\0\0a", "UTF-32"],
  ["BZh91AY&SY", "bzcat"],
  ["Obj\x01\x04", "EVENT FORMAT 'avro'"],
])("a file that begins %j is refused", async (start, words) => {
  expect(await linesIn([Buffer.from(start, "latin1")])).toEqual({ texts: [], error: expect.stringContaining(words) });
});

const TRACE = [
  "java.lang.IllegalStateException: closed",
  "\tat org.example.Pool.take(Pool.java:41)",
  "",
  "Caused by: java.io.IOException: reset",
  "\t... 3 more",
].join("\n");
const LOG = `1 INFO up\n2 ERROR failed\n${TRACE}\n\nx ERROR again\n${TRACE}\n4 INFO zoë\n`;
const JAVA_LOG = { regex: "(?s)^(\\w) [A-Z]+ (.*)", "multiline.start": "^\\w \\p{Upper}+ " };

test.each(["\n", "\r\n"])("a Java stack trace stays one event, on its own line of the file (%j)", async (end) => {
  for (const longest of [1, 20, 1000]) {
    const rejects = join(scratch(), "rejects");
    const cut = pieces(Buffer.from(LOG.replaceAll("\n", end)), randomSource(1), longest);
    const options = { format: "regex", ...JAVA_LOG, args: ["--rejects", rejects] };
    const { rows, stderr } = await readFile("n INT NOT NULL, message STRING", cut, options);
    expect(rows).toEqual([
      [1, "up"],
      [2, `failed\n${TRACE}`],
      [4, "zoë"],
    ]);
    expect(stderr).toContain("bytes:9: column s.n");
    expect(jsonLines(read(rejects))).toMatchObject([{ position: 9, event: `x ERROR again\n${TRACE}` }]);
  }
});

test("a delimited row may go on over several lines", async () => {
  const content = `n|message\n1|failed\n${TRACE}\n2|"a|b"\n`;
  const { rows } = await readFile("message STRING, n INT", content, { "multiline.start": "^\\d+\\|" });
  expect(rows).toEqual([
    [`failed\n${TRACE}`, 1],
    ["a|b", 2],
  ]);
});

test("an event of too many lines is rejected, and all of it is kept", async () => {
  const rejects = join(scratch(), "rejects");
  const long = `2 ERROR x${"\n\tat a".repeat(400_000)}`;
  const options = { format: "regex", ...JAVA_LOG, args: ["--rejects", rejects] };
  const { rows, stderr } = await readFile("n INT, message STRING", `1 INFO a\n${long}\n3 INFO b`, options);
  expect(rows).toEqual([
    [1, "a"],
    [3, "b"],
  ]);
  expect(stderr).toMatch(/bytes:2: .* over the limit of 1 MiB.*'multiline.start'/);
  expect(
    jsonLines(read(rejects))
      .map(({ event }) => event)
      .join("\n") === long,
  ).toBe(true);
});

test("the last event waits half a second after its last line, and longer while a line is half written", async () => {
  const { framer, events } = watchFraming(textFraming({ grouping: linesFrom(/^\d/) }));
  for (const text of ["1\n", " a\n", " b"]) {
    await framer.push(Buffer.from(text));
    await framer.waited(400);
  }
  await framer.waited(400);
  await framer.push(Buffer.from("\n"));
  expect(events).toEqual([]);
  await framer.waited(500);
  expect(events).toEqual([[1, "1\n a\n b"]]);
});

test.each(["stdin", 'tail("log")'])(
  "%s gives its last event without waiting for the next, and at a stop",
  async (source) => {
    const flow = await startFlow(
      `CREATE STREAM s (n INT, message STRING) FROM SOURCE '${source}' ${formatClause("regex", JAVA_LOG)}; SELECT * FROM s`,
      { files: { log: "" }, args: ["--format", "json"] },
    );
    const write = (text) =>
      source === "stdin" ? flow.child.stdin.write(text) : appendFileSync(join(flow.cwd, "log"), text);
    write(`1 ERROR failed\n${TRACE}\n`);
    await eventually(() => expect(flow.json).toEqual([{ n: 1, message: `failed\n${TRACE}` }]));
    write("2 INFO a\n3 INFO b\n c\n");
    await eventually(() => expect(flow.json.length).toBeGreaterThan(1));
    await flow.stop();
    expect([flow.json.at(-1), flow.stderr]).toEqual([{ n: 3, message: "b\n c" }, ""]);
  },
);

test("a tail from the end reads by the header and the encoding at the top", async () => {
  const flow = await startFlow(`CREATE STREAM s (a INT, b STRING) FROM SOURCE 'tail("log", true)'; SELECT * FROM s`, {
    files: { log: utf16("\ufeffb;a\r\nold;1\r\n") },
  });
  await eventually(() => expect(flow.stdout).not.toBe(""));
  appendFileSync(join(flow.cwd, "log"), utf16("一;2\r\n"));
  await eventually(() => expect(flow.rows).toEqual(["2\t一"]));
});

test("the last event of a rotated file comes before the events of the next", async () => {
  const flow = await startFlow(
    `CREATE STREAM s (n INT, message STRING) FROM SOURCE 'tail("log")' ${formatClause("regex", JAVA_LOG)}; SELECT n FROM s`,
    { files: { log: "1 INFO a\n2 INFO b\n" } },
  );
  await eventually(() => expect(flow.rows).toContain("1"));
  renameSync(join(flow.cwd, "log"), join(flow.cwd, "log.1"));
  writeFileSync(join(flow.cwd, "log"), "3 INFO c\n4 INFO d\n");
  await eventually(() => expect(flow.rows.length).toBe(4));
  expect(flow.rows).toEqual(["1", "2", "3", "4"]);
});

test("a file of Avro records may be gzipped", async () => {
  const schema = JSON.stringify({ type: "record", name: "r", fields: [{ name: "n", type: "int" }] });
  const { rows } = await readFile("n INT", gzipSync(Buffer.of(2, 4, 6)), { format: "avro", schema });
  expect(rows).toEqual([[1], [2], [3]]);
});

test.each([
  ["delimited", "ash,1\nbirch,2\n"],
  ["json", '{"name":"ash","n":1}\n{"name":"birch","n":2}\n'],
])("the zeros that a truncation leaves at the top of a %s log are no part of its first line", async (format, text) => {
  const sql = `CREATE STREAM s (name STRING, n INT) FROM FILE 'log' EVENT FORMAT '${format}'; SELECT * FROM s`;
  for (const zeros of [2, 4, 3_000_000]) {
    const { rows, stderr } = await runFlow(sql, { files: { log: "\0".repeat(zeros) + text } });
    expect([rows, stderr]).toEqual([["ash\t1", "birch\t2"], ""]);
  }
});
