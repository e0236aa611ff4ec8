import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, test } from "vitest";
import { delimitedFraming } from "../../../runtime/index.js";
import { jsonLines, read, scratch } from "../../support/folders.js";
import { LONG } from "../../support/long-run.js";
import { eventually, formatClause, runFlow, startFlow } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { readFile, watchFraming } from "../../support/saved-files.js";
import { bytesSource, liveSource, simulate } from "../../support/simulation.js";

const COLUMNS = "id INT, a STRING, b STRING";
const PARTS = ["x", "7", "é", "😀", " ", ",", ";", "\t", "|", '"', '""', "\n", "\r\n", "\\N", "'"];
const randomText = (random, parts = PARTS) => times(random.below(5), () => random.pick(parts)).join("");

test("random tables give what was written, and what DuckDB reads", async () => {
  const duck = await (await DuckDBInstance.create()).connect();
  for (let seed = 0; seed < 40; seed++) {
    const random = randomSource(seed);
    const [delimiter, end] = [random.pick([",", ";", "\t", "|"]), random.pick(["\n", "\r\n"])];
    const names = ["id", "a", "b", "other"].map((name) => [random.below(100), name]).sort();
    const header = names.map(([, name]) => name);
    const parts = random.chance(0.3) ? ["x", "é", " "] : PARTS;
    const value = () => (random.chance(0.1) ? null : randomText(random, parts));
    const records = times(60, (id) => ({ id, a: value(), b: value(), other: value() }));
    const cell = (given) => {
      const text = String(given);
      const needsQuotes =
        /["\r\n]|^\\N$/.test(text) || text.includes(delimiter) || (parts === PARTS && random.chance(0.2));
      return given === null ? "\\N" : needsQuotes ? `"${text.replaceAll('"', '""')}"` : text;
    };
    const lines = [header, ...records.map((record) => header.map((name) => cell(record[name])))];
    const content = lines.map((cells) => cells.join(delimiter) + end).join("");

    const { rows, stderr } = await readFile(COLUMNS, pieces(Buffer.from(content), random, random.pick([3, 50, 5000])));
    expect(rows, `seed ${seed}`).toEqual(records.map(({ id, a, b }) => [id, a, b]));
    expect(stderr).not.toContain("rejected the row");
    const answer = await duck.runAndReadAll(
      `SELECT id::INT, a, b FROM read_csv($1, delim = $2, header = true, all_varchar = true, quote = '"', escape = '"',
         nullstr = '\\N', allow_quoted_nulls = false)`,
      [join(scratch({ "t.csv": content }), "t.csv"), delimiter],
    );
    expect(answer.getRows(), `seed ${seed}`).toEqual(rows);
  }
});

test.each([
  ["delimited", {}],
  ["csv", { "null.sequence": "" }],
])("what the %s output writes reads back", async (format, properties) => {
  const random = randomSource(2);
  const records = times(300, (id) => [id, ...times(2, () => (random.chance(0.1) ? null : randomText(random)))]);
  const cell = (value) => (value === null ? "\\N" : `"${String(value).replaceAll('"', '""')}"`);
  const content = Buffer.from(records.map((record) => `${record.map(cell)}\n`).join(""));
  const writer = simulate(
    `CREATE STREAM s (${COLUMNS}) FROM FILE 'f'; SELECT * FROM s INTO SINK 'console' EVENT FORMAT '${format}'`,
    { f: bytesSource([content], { twice: true }) },
  );
  await writer.ended;
  expect((await readFile(COLUMNS, writer.stdout, properties)).rows).toEqual(records);
});

test("events that come whole are unquoted and decoded, for each stream in its own way", async () => {
  const port = liveSource();
  const flow = simulate(
    `CREATE STREAM s (${COLUMNS}) FROM NODE 'n' ${formatClause("delimited", { encoding: "windows-1252" })};
     CREATE STREAM bare (id INT, a BINARY) FROM NODE 'n' ${formatClause("delimited", { quote: "" })};
     SELECT *, host() AS host FROM s; SELECT a FROM bare WHERE id = 2`,
    { n: port },
    ["--format", "json"],
  );
  await port.send('1,"x,\n""\x80""",\\N', '2,"\\N",y\nz');
  await port.send('3,"open,z', '"4",,""');
  await flow.stop();
  expect(jsonLines(flow.stdout)).toMatchObject([
    { id: 1, a: 'x,\n"€"', b: null, host: "h" },
    { id: 2, a: "\\N", b: "y\nz" },
    { a: '"\\N"' },
    { id: 3, a: '"open', b: "z" },
    { id: 4, a: "", b: "" },
  ]);
  expect(flow.stderr).toContain("sender, event 3: stream s: a quote opens a field and does not close it");
});

const STRAY = "bytes:1: stream s: a quote opens a field and does not close it";

test.each([
  ['1,5" disk,"Hi" she said\n', {}, [[1, '5" disk', '"Hi" she said']], ""],
  [
    '1,"x,y\n2,p,q\n',
    {},
    [
      [1, '"x', "y"],
      [2, "p", "q"],
    ],
    `${STRAY}; read the quote as text`,
  ],
  ['1,"cut\n2,"p,p",q\n', {}, [[2, "p,p", "q"]], `${STRAY}; rejected the row`],
  [
    '1,"x,y\n2,p,q"\n',
    {},
    [
      [1, '"x', "y"],
      [2, "p", 'q"'],
    ],
    STRAY,
  ],
  ['1,"x,y\n2,p",q\n', {}, [[1, "x,y\n2,p", "q"]], "bytes:1: stream s: quotes join 2 lines"],
  ['1,"x,y\n2,p",q\n', { quote: '"' }, [[1, "x,y\n2,p", "q"]], ""],
  [
    '1,"x,y\n2,p",q\n',
    { quote: "" },
    [
      [1, '"x', "y"],
      [2, 'p"', "q"],
    ],
    "",
  ],
  ['1,"x\ny"\n', { select: "a" }, [["x\ny"]], "quotes join 2 lines"],
  ["1,'it''s, \"so\"',y\n", { quote: "'" }, [[1, 'it\'s, "so"', "y"]], ""],
  [
    '1,"x\ny",z\r2,p,q\r'.replace(/^/, "id,a,b\r"),
    {},
    [
      [1, "x\ny", "z"],
      [2, "p", "q"],
    ],
    "",
  ],
  ['1,"x\ry",z\rw\n', {}, [[1, "x\ry", "z\rw"]], ""],
  ['"\\N","\\N",\\N\n', {}, [[null, "\\N", null]], ""],
])("%j with %j", async (content, properties, expected, said) => {
  for (const longest of [1000, 1]) {
    const { rows, stderr } = await readFile(
      COLUMNS,
      pieces(Buffer.from(content), randomSource(1), longest),
      properties,
    );
    expect(rows).toEqual(expected);
    expect(stderr).toEqual(said === "" ? "" : expect.stringContaining(said));
  }
});

test("messages give the true line, and --rejects has the record as it was written", async () => {
  const rejects = join(scratch(), "rejects");
  const content = 'Title\r\nb,id\r\n"x\r\n\r\ny",1\r\n\r\n"p\r\n""q""",oops\r\nz,bad\r\n';
  const { stderr } = await readFile("id INT NOT NULL, b STRING", content, { args: ["--rejects", rejects] });
  expect(stderr.match(/bytes:\d+/g)).toEqual(["bytes:7", "bytes:9"]);
  expect(jsonLines(read(rejects)).map(({ event }) => event)).toEqual(['"p\r\n""q""",oops', "z,bad"]);
});

const framing = delimitedFraming({
  columns: [
    ["id", "INT"],
    ["a", "STRING"],
  ],
  delimiters: [","],
  nullSequence: "\\N",
});

test("in any bytes, each line that is not blank is in one event or one message, however they are cut", async () => {
  for (let seed = 0; seed < 300; seed++) {
    const random = randomSource(seed);
    const lines = times(12, (id) => `${id},${randomText(random, ['"', '"', ",", "x", " "])}`);
    const content = Buffer.from(`${random.pick(["", "id,a\n"])}${lines.join("\n")}`);
    const readings = [];
    for (const longest of [1000, 4]) {
      const seen = [];
      const framer = framing({ name: "f", unit: "line", count: 0 }, async (events) => {
        events.onFramingError = ({ outcome }) => outcome ?? seen.push(events.original());
        while (events.next()) seen.push(events.original());
        events.origin.count += events.count;
      });
      for (const piece of pieces(content, random, longest)) await framer.push(piece);
      await framer.finish();
      readings.push(seen);
    }
    expect(readings[0].join("\n"), `seed ${seed}`).toBe(lines.join("\n"));
    expect(readings[1], `seed ${seed}`).toEqual(readings[0]);
  }
});

test("an open quote holds the lines after it for 1 MiB, or for two seconds of a busy live source", async () => {
  const file = watchFraming(framing);
  await file.framer.push(Buffer.from('0,x\n1,"open\n'));
  for (let chunks = 0; chunks < 17; chunks++) await file.framer.push(Buffer.from(`2,${"y".repeat(1021)}\n`.repeat(64)));
  expect([file.events.length, file.framer.held]).toEqual([2 + 17 * 64, 0]);

  const live = watchFraming(framing);
  await live.framer.push(Buffer.from('0,x\n1,"open\n'));
  for (let step = 0; step < 20; step++) {
    expect(live.events.length).toBe(1);
    await live.framer.push(Buffer.from("2,y\n"));
    await live.framer.waited(100);
  }
  expect(live.events.length).toBe(22);
});

test("a stray quote does not stall a pipe", LONG, async () => {
  const flow = await startFlow(`CREATE STREAM s (${COLUMNS}) FROM SOURCE 'stdin'; SELECT id FROM s`);
  flow.child.stdin.write('1,"x,y\n2,p,q\n');
  await eventually(() => expect(flow.rows).toEqual(["1", "2"]));
  flow.child.stdin.write('3,p,q\n4,"x,y\n5,p,q\n');
  await eventually(() => expect(flow.rows).toContain("3"));
  expect((await flow.stop()).rows).toEqual(["1", "2", "3", "4", "5"]);
});

test("an event that is a whole file gives its rows, and one that loses fields or is an Avro record is reported", async () => {
  const flow = await startFlow(`CREATE STREAM s (${COLUMNS}) FROM NODE 'n'; SELECT id FROM s`, { args: ["--port=0"] });
  const events = [
    { body: "1,a,b\n2,c,d\n" },
    { body: '3,a,"two,\nlines, quoted"\n' },
    { body: "4,a,two\nlines" },
    { body: "5,two\nlines,b" },
    { body: "7,a,failed\n\tat f(a,b,c)" },
  ];
  const url = `http://127.0.0.1:${await flow.port()}`;
  for (const batch of [events, [{ body: "6", headers: { "flume.avro.schema.literal": '"int"' } }]]) {
    await fetch(url, { method: "POST", body: JSON.stringify(batch.map((event) => ({ headers: {}, ...event }))) });
  }
  const { rows, stderr } = await flow.stop();
  expect(rows).toEqual(["1", "2", "3", "4", "5", "7", "6"]);
  expect(stderr.match(/^warning.*/gm)).toEqual([
    expect.stringMatching(/event 6: .*several lines.*application\/x-ndjson/),
    expect.stringMatching(/Avro record.*EVENT FORMAT 'avro'/),
  ]);
});

test("a row of empty strings that the delimited output wrote is read back", async () => {
  const copy = (stdin, format) =>
    runFlow("CREATE STREAM s (a STRING, b STRING) FROM FILE '-'; SELECT * FROM s", {
      stdin,
      args: [`--format=${format}`],
    });
  const written = await copy('"",""\n" ",x\n', "delimited");
  expect((await copy(written.stdout, "json")).json).toEqual([
    { a: "", b: "" },
    { a: " ", b: "x" },
  ]);
});
