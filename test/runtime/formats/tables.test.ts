// Delimited files as people save them: headers, titles, delimiters and blank rows.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { delimitedFraming } from "../../../runtime/index.js";
import { jsonLines, ROOT, read, scratch } from "../../support/folders.js";
import { compileError, formatClause, runFlow, sqlName, typeErrors } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { readAs } from "../../support/reading.js";
import { readFile, utf16, utf16be, watchFraming } from "../../support/saved-files.js";

const COLUMNS = "id INT, full_name STRING, price DOUBLE";
const HEADER = ["id", "full_name", "price"];
const ROWS = [
  [1, "Zoë 😀", 2.5],
  [2, "上一", null],
  [3, "", 10],
];

const save = (rows, delimiter = ",", end = "\n") => rows.map((row) => row.join(delimiter) + end).join("");
const quoted = (rows) => rows.map((row) => row.map((value) => `"${value ?? ""}"`));
const reversed = (rows) => rows.map((row) => row.toReversed());
const TABLE = [HEADER, ...ROWS];
const SEMICOLONS = "bytes: read with 'delimiter' = ';', which fits the columns best\n";
const titles = (count) => `bytes: skipped ${count} above the header\n`;

test.each([
  ["no header", save(ROWS)],
  ["a header", save(TABLE)],
  ["no last newline", save(TABLE).trimEnd()],
  ["a byte-order mark", `\ufeff${save(quoted(TABLE))}`],
  ["UTF-16", utf16(`\ufeff${save(TABLE, ",", "\r\n")}`)],
  ["UTF-16, big end first", utf16be(`\ufeff${save(TABLE)}`)],
  ["CRLF", save(TABLE, ",", "\r\n")],
  ["lone CRs", save(TABLE, ",", "\r")],
  ["the end mark of DOS", `${save(TABLE, ",", "\r\n")}\x1a`],
  ["semicolons", save(TABLE, ";"), SEMICOLONS],
  ["semicolons and no header", save(ROWS, ";"), SEMICOLONS],
  ["tabs", save(ROWS, "\t"), SEMICOLONS.replace(";", "\\t")],
  ["pipes", save(quoted(TABLE), "|"), SEMICOLONS.replace(";", "|")],
  ["a line for Excel", `sep=^\r\n${save(TABLE, "^")}`, "bytes: read with 'delimiter' = '^', as its first line says\n"],
  ["quotes", save(quoted(ROWS))],
  ["spaces around quotes", save(quoted(TABLE), " , ")],
  ["spaces after commas", save(TABLE, ", ")],
  ["another order", save(reversed(TABLE))],
  ["other letter case and spaces", save([[" ID", "Full Name ", "PRICE"], ...ROWS])],
  ["a comment for a header", save([["# id", "fullName", "price"], ...ROWS])],
  ["a line end inside a name", save([["id", '"full\nname"', "price"], ...ROWS])],
  ["further columns", save(TABLE.map(([id, ...rest]) => ["x", id, "y", ...rest, "z"]))],
  ["a delimiter after each row", save(TABLE, ",", ",\n")],
  ["a title", `Prices, "as of" March\n\n${save(reversed(TABLE))}`, titles("1 title line")],
  ["padded titles", `Prices,,\n2024,,\n,,\n${save(reversed(TABLE))}`, titles("2 title lines")],
  ["a title and semicolons", `Prices;;\n${save(TABLE, ";")}`, SEMICOLONS + titles("1 title line")],
  ["blank rows", `\n${save(TABLE, ",", "\n\n,,\n \t\n, ,\r\n")}`],
  ["blank rows and no header", `,,\n${save(ROWS, ",", `\n${",,\n".repeat(120)}`)}`],
  ["a header again", `${save([HEADER, ROWS[0]])}\ufeff${save([HEADER, ...ROWS.slice(1)])}`],
  ["another header", save([HEADER, ROWS[0], ...reversed([HEADER, ...ROWS.slice(1)])])],
  ["a header after a row", save([ROWS[0], ...reversed([HEADER, ...ROWS.slice(1)])])],
  ["gzip", gzipSync(save(TABLE))],
  [
    "everything",
    gzipSync(utf16(`\ufeffT\r${save(quoted(reversed(TABLE)), ";", "\r")}`)),
    SEMICOLONS + titles("1 title line"),
  ],
])("a table saved with %s gives the same rows, however its bytes are cut", async (_, content, said = "") => {
  const random = randomSource(1);
  for (const longest of [10_000, 1, 9]) {
    const { rows, stderr } = await readFile(COLUMNS, pieces(Buffer.from(content), random, longest));
    expect([rows, stderr]).toEqual([ROWS, said]);
  }
});

test.each([
  ["utf-16le", utf16(save(TABLE))],
  ["utf-16be", utf16be(`\n${save(ROWS)}`)],
])(
  "a table saved as %s with no mark gives the same rows with 'encoding', and none without",
  async (encoding, content) => {
    for (const longest of [10_000, 1, 9]) {
      const cut = pieces(content, randomSource(1), longest);
      expect(await readFile(COLUMNS, cut, { encoding })).toMatchObject({ rows: ROWS, stderr: "" });
      const stderr = expect.stringMatching(/^error: bytes has zero bytes.* Set 'encoding' to 'utf-16le' or 'utf-16be'/);
      expect(await readFile(COLUMNS, cut)).toMatchObject({ code: 1, rows: [], stderr });
    }
  },
);

const SPECTRUM = join(ROOT, "../shared/real/csv-spectrum");

test("every file of csv-spectrum gives its answer", async ({ skip }) => {
  skip(!existsSync(SPECTRUM), "../shared/real is absent");
  const names = readdirSync(join(SPECTRUM, "csvs"));
  expect(names.length).toBeGreaterThan(10);
  for (const name of names) {
    const expected = JSON.parse(read(SPECTRUM, "json", name.replace(".csv", ".json")));
    const columns = Object.keys(expected[0]).map((key) => `${sqlName(key)} STRING`);
    const { objects, stderr } = await readFile(columns.join(", "), readFileSync(join(SPECTRUM, "csvs", name)));
    expect([objects, stderr], name).toEqual([expected, ""]);
  }
});

const PAIR = "a INT, b STRING";
const WORDS = "a STRING, b STRING";

test.each([
  [
    "a missing column",
    COLUMNS,
    "price,id,who\n2,1,x\n",
    {},
    [[1, null, 2]],
    "bytes:1: the header lacks 1 column, which will be NULL: 'full_name'; its other names are 'who'",
  ],
  ["one other name", COLUMNS, "id,who,price\n1,x,2\n", {}, [[1, null, 2]], "set 'header' = 'true'"],
  ["one other name, and 'header'", COLUMNS, "id,who,price\n1,x,2\n", { header: "true" }, [[1, "x", 2]], ""],
  ["other names", PAIR, "no,who\n1,x\n", { select: "b" }, [["who"], ["x"]], "Set 'header' = 'true'"],
  ["other names, and 'header'", PAIR, "no;who\n1;x\n", { header: "true", delimiter: ";" }, [[1, "x"]], ""],
  ["other names under a title, and 'header'", PAIR, "List,\nno,who\n1,x\n", { header: "true" }, [[1, "x"]], "1 title"],
  ["another order, and 'header'", PAIR, "b,a\nx,1\n", { header: "TRUE" }, [[1, "x"]], ""],
  ["names that are data", WORDS, "a,b\n", { header: "false" }, [["a", "b"]], ""],
  ["a name twice", PAIR, "a,b,B\n1,x,y\n", {}, [[1, "x"]], "'B' more than once"],
  ["names that differ in punctuation", 'ab INT, "a b" INT', "a b,ab\n1,2\n", {}, [[2, 1]], ""],
  ["a title above words", WORDS, "Names, 2024\nb,a\nx,y\n", {}, [["y", "x"]], "1 title"],
  ["a list of words with the column's name in it", "word STRING", "a\nword\nb\n", {}, [["a"], ["word"], ["b"]], ""],
  ["the same under a header", "word STRING", "word\nword\n", {}, [["word"]], ""],
  ["one column of several", "b STRING", "a;b\n1;x,y\n", {}, [["x,y"]], "';'"],
  ["a short row in another order", PAIR, "b,a\nx\n", {}, [[null, "x"]], "bytes:2: column s.a: the event has too few"],
  [
    "a header that is not UTF-8",
    'a INT, "größe" INT',
    Buffer.from("a,Größe\n1,2\n", "latin1"),
    {},
    [[1, null]],
    "'encoding'",
  ],
  ["decimal commas and semicolons", "a INT, b DOUBLE", "1;2,5\n", {}, [[1, null]], "'decimal.separator' = ','"],
  ["the same, with the property", "a STRING, b DOUBLE", "x;2,5\n", { "decimal.separator": "," }, [["x", 2.5]], "';'"],
  ["two delimiters that fit", "a STRING, b DOUBLE", "x;2,5\n", {}, [["x;2", 5]], "but 'delimiter' = ';' fits too"],
  [
    "semicolons in values",
    WORDS,
    "a;b,c\nd,e;f\n",
    { header: "false" },
    [
      ["a;b", "c"],
      ["d", "e;f"],
    ],
    "",
  ],
  ["a delimiter that is set", PAIR, "1;x\n", { delimiter: "," }, [[null, null]], "too few fields"],
  ["a list, whose pipe is no delimiter", "a LIST<INT>, b INT", "1|2\n", {}, [[[1, 2], null]], "too few fields"],
  [
    "a delimiter of two characters",
    PAIR,
    'b::a\n"x::y:"::1\n::\nz:w::2\n',
    { delimiter: "::" },
    [
      [1, "x::y:"],
      [2, "z:w"],
    ],
    "",
  ],
  ["a decimal comma before an empty cell", "a DOUBLE, b INT", "a,b\n2,5,\n", {}, [[2, 5]], "decimal comma"],
  ["a delimiter after the rows alone", PAIR, "a,b\n1,x,\n", {}, [[1, "x"]], ""],
])("%s", async (_, columns, content, properties, expected, said) => {
  const { rows, stderr } = await readFile(columns, content, properties);
  expect(rows).toEqual(expected);
  expect(stderr).toEqual(said === "" ? "" : expect.stringContaining(said));
});

test("far down a plain file, a row with too many fields is rejected whole, and a header is obeyed", async () => {
  const plain = times(20_000, (id) => [id, "x", 1]);
  const content = save([HEADER, ...plain, [7, "x", "2,5"], ...plain, ...reversed([HEADER, ROWS[0]])]);
  const rejects = join(scratch(), "rejects");
  const cut = pieces(Buffer.from(content), randomSource(1), 30_000);
  const { rows, stderr } = await readFile(COLUMNS, cut, { args: ["--rejects", rejects] });
  expect(rows).toEqual([...plain, ...plain, ROWS[0]]);
  expect(stderr).toContain("bytes:20002: stream s: the row has 4 fields, but the header has 3; rejected the row");
  expect(stderr).toContain("'decimal.separator'");
  expect(jsonLines(read(rejects))).toMatchObject([{ position: 20_002, event: "7,x,2,5" }]);
});

test("a header may be very wide, and lines that each close a quote and open another are all told of", async () => {
  const others = times(50_000, (index) => `other${index}`);
  const wide = await readFile(
    PAIR,
    save([
      ["b", ...others, "a"],
      ["x", ...others.map(() => 0), 1],
    ]),
  );
  expect([wide.rows, wide.stderr]).toEqual([[[1, "x"]], ""]);
  const chained = await readFile(PAIR, '1",",\n'.repeat(20_000), { select: "b" });
  expect([chained.rows.length, chained.stderr]).toEqual([20_000, expect.stringContaining("as text 20000 times")]);
});

test("each file of a glob has its own shape, in both readings, and what is said is said once", async () => {
  const files = {
    "1.csv": "ts,n\n1700000003000,1\n1700000001000,2\n",
    "2.csv": 'n;ts\n"4";1700000002000\n8;1700000002000;surplus\n',
    "3.csv": gzipSync(utf16("\ufeff1700000001000;16\r\n")),
  };
  const flow = await runFlow(
    `CREATE STREAM s (ts TIMESTAMP, n INT) FROM FILE '*.csv' ${formatClause("delimited", { "timestamp.col": "ts" })};
     SELECT sum(n) FROM s OVER RANGE INTERVAL 10 SECONDS PRECEDING`,
    { files },
  );
  expect(flow.rows).toEqual(["18", "22", "23"]);
  expect(flow.stderr.match(/read with|2\.csv:3|late/g)).toEqual(["read with", "2.csv:3"]);
});

test("streams of different shapes share standard input", async () => {
  const flow = await runFlow(
    `CREATE STREAM raw (line STRING) FROM FILE '-' ${formatClause("regex", { regex: "(.*)" })};
     CREATE STREAM cells (${PAIR}) FROM FILE '-'; SELECT line FROM raw; SELECT b, a + 1 AS next FROM cells`,
    { stdin: 'b,a\n"x",1\n', args: ["--format", "json"] },
  );
  expect(flow.json).toMatchObject([{ line: "b,a" }, { line: '"x",1' }, { b: "x", next: 2 }]);
});

test("with what one framer has learnt, another can begin in the middle of the file", async () => {
  const framing = delimitedFraming({ columns: [["a", "INT"]], delimiters: [",", ";"], nullSequence: "" });
  const detected = {};
  const top = watchFraming(framing, detected);
  await top.framer.push(utf16("\ufeffb;a\rx;1\r"));
  await top.framer.finish();
  expect(detected).toEqual({
    gzipped: false,
    encoding: "utf-16le",
    lineEnd: "cr",
    table: { delimiter: ";", header: ["b", "a"] },
  });
  const rest = watchFraming(framing, JSON.parse(JSON.stringify(detected)));
  await rest.framer.push(utf16("y;2\rz;3;4\r"));
  expect(rest.events).toEqual([[1, "y;2"]]);
});

const script = (properties) =>
  `CREATE STREAM s (a BINARY, t TIMESTAMP) FROM FILE 'f' ${formatClause("delimited", properties)}; SELECT * FROM s`;

test.each([
  [{ header: "yes" }, "'true', 'false' or 'auto'"],
  [{ quote: "<>" }, "one mark"],
  [{ quote: ";", delimiter: ";" }, "part of the delimiter"],
  [{ encoding: "klingon" }, "there is no encoding 'klingon'"],
  [{ "multiline.start": "(" }, "("],
])("%j is a compile error", (properties, words) => {
  expect(compileError(script(properties)).message).toContain(words);
});

test("a program with every property passes tsc --strict", async () => {
  const properties = { header: "true", quote: "'", encoding: "Cp1252", "multiline.start": "^\\d" };
  expect(await typeErrors([translate(script(properties)).typescript])).toBe("");
});

test("in a file of text columns, a row in which some values are the names of columns is a row", async () => {
  const rows = ["ann,login,h1,ok", "bob,login,h2,ok", "user,login,host,ok", "cid,logout,h3,ok"];
  const flow = await readAs("delimited", "user STRING, action STRING, host STRING, result STRING", rows.join("\n"));
  expect([flow.rows, flow.stderr]).toEqual([rows.map((row) => row.replaceAll(",", "\t")), ""]);
});

test("a further header that could be a row, and changes the order, is reported", async () => {
  const flow = await readAs("delimited", "src STRING, dst STRING", "src,dst\na,b\nSRC,DST\ndst,src\nd,c\n");
  expect(flow.rows).toEqual(["a\tb", "c\td"]);
  expect(flow.stderr).toMatch(/^warning: bytes:4: this line is taken for a header.*\n$/);
});

test.each([
  [
    '1, ann, x\n2, "b, c", \\N\n3, d ,\n',
    [
      [1, "ann", "x"],
      [2, "b, c", null],
      [3, "d", ""],
    ],
  ],
  ["1; ann; x\n", [[1, "ann", "x"]]],
  [
    "1, ann, x\n2,bob, y\n",
    [
      [1, " ann", " x"],
      [2, "bob", " y"],
    ],
  ],
  ['1," ann"," x"\n', [[1, " ann", " x"]]],
])("with no header, spaces are dropped only if one follows every delimiter: %j", async (text, rows) => {
  for (const data of [text, pieces(Buffer.from(text), randomSource(1), 3)]) {
    const { json } = await readAs("delimited", "n INT, a STRING, b STRING", data, { args: ["--format=json"] });
    expect(json.map(Object.values)).toEqual(rows);
  }
});

test.each([
  ["plain rows", {}, "1,a", "2,b,,c"],
  ["rows that end in delimiters", {}, "1,a,, ", "2,b,,c"],
  ["rows with quotes", {}, '1,"a,a",', '2,"b",,c'],
  ["a long delimiter", { delimiter: "||" }, "1||a||", "2||b||||c"],
  ["events of several lines", { "multiline.start": "^\\d" }, "1,a", "2,b,,c"],
])("among %s with no header, the first that has further values is told of", async (_, properties, usual, wide) => {
  const lines = times(40_000, (n) => (n === 30_000 || n === 30_001 || n === 39_999 ? wide : usual));
  const options = { select: "SELECT n FROM s", args: ["--strict"] };
  const flow = await readAs(formatClause("delimited", properties), "n INT, a STRING", lines.join("\n"), options);
  expect([flow.code, flow.rows.length]).toEqual([0, lines.length]);
  expect(flow.stderr).toMatch(/^warning: bytes:30001: the row has 4 fields, but the stream has 2 columns;.*\n$/);
});
