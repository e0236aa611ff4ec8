import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import avsc from "avsc";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { duckdb } from "../../../support/duckdb.js";
import { machine } from "../../../support/flumebase.js";
import { scratch } from "../../../support/folders.js";
import { compileError, eventually, runFlow, sqlString, startFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import {
  events,
  everything,
  HOUR,
  MINUTE,
  NOON,
  numbersIn,
  published,
  streamFrom,
} from "../../../support/rolled-files.js";
import { site } from "../../../support/state.js";

const FILED = streamFrom("FILE 'in.txt'");
const LIVE = streamFrom("SOURCE 'stdin'");
const into = (spec, select = "n") => `SELECT ${select} FROM s INTO SINK ${sqlString(spec)}`;
const upTo = (count) => times(count, (n) => n);

async function written(spec, data, select) {
  const flow = await runFlow(`${FILED} ${into(spec, select)}`, { files: { "in.txt": data } });
  expect(flow).toMatchObject({ code: 0, stderr: "", stdout: "" });
  return Object.assign(flow, { out: join(flow.cwd, "out"), files: published(join(flow.cwd, "out")) });
}

test("each row goes to the file of its event's time, and nothing else is left", async () => {
  const { files, out } = await written('files("out/%Y-%m-%d/%H.jsonl.gz")', events(4, 6 * HOUR - 1) + events(1, 0));
  expect(files).toEqual({
    "2024-03-01/12.jsonl.gz": '{"n":0}\n{"n":0}\n',
    "2024-03-01/17.jsonl.gz": '{"n":1}\n',
    "2024-03-01/23.jsonl.gz": '{"n":2}\n',
    "2024-03-02/05.jsonl.gz": '{"n":3}\n',
  });
  expect(everything(out)).toHaveLength(6);
});

test.each(["UTC", "Europe/Berlin", "Asia/Kathmandu"])(
  "the fields in %s are Luxon's, for times in any order",
  async (zone) => {
    const random = randomSource(3);
    const instants = times(
      300,
      () => Date.UTC(2024, 9, 26) + random.below(random.chance(0.8) ? 48 * HOUR : 9000 * HOUR),
    );
    const expected = {};
    for (const [n, instant] of instants.entries()) {
      const name = DateTime.fromMillis(instant, { zone }).toFormat("yyyy-MM-dd/yy ooo HHmm'%.json'");
      expected[name] = `${expected[name] ?? ""}{"n":${n}}\n`;
    }
    const data = instants.map((instant, n) => `${instant},${n},w\n`).join("");
    expect((await written(`files("out/%F/%y %j %H%M%%.json", timezone="${zone}")`, data)).files).toEqual(expected);
  },
);

test("a file ends with the row that fills it, and each has its header", async () => {
  const { files } = await written('files("out/%H.csv", maxSize="1kB")', events(1000, 1, 1000));
  const names = ["12.csv", ...times(4, (index) => `12_${index + 1}.csv`)];
  expect(Object.keys(files)).toEqual(names);
  // A row has five bytes, so the 205th passes 1,024.
  const rows = times(1000, (n) => `${1000 + n}\n`);
  expect(Object.values(files)).toEqual(names.map((_, at) => `n\n${rows.slice(205 * at, 205 * (at + 1)).join("")}`));
});

test("Avro files that take turns are each a whole container", async () => {
  const { out } = await written('files("out/%{word}.avro")', events(9, 1), "n, word");
  const rows = await avsc.createFileDecoder(join(out, "w1.avro")).toArray();
  expect(rows).toEqual([1, 4, 7].map((n) => ({ n, word: "w1" })));
});

test("a column's value stays within its folder, and DuckDB reads it back from the path", async () => {
  const words = ["../../up", "a/b", "..", ".hidden", "_x", "zoë 100%", "C:\\x", "*?", "-rf", "plain.1"];
  const data = [...words, "\\N"].map((word, n) => `${NOON},${n},${word}\n`).join("");
  const { out, cwd } = await written('files("out/key=%{word}/%H.jsonl")', data, "n, word");
  expect(everything(cwd).filter((name) => !/^out(?:\/key=[^/]+(?:\/12.jsonl)?)?$/.test(name))).toEqual([
    "flow.js",
    "in.txt",
  ]);
  const rows = await duckdb(`SELECT key FROM read_json('${out}/*/*.jsonl', hive_partitioning = true) ORDER BY n`);
  expect(rows.flat()).toEqual([...words, null]);
});

test("long values that begin alike have files of their own", async () => {
  const data = ["a", "b"].map((last, n) => `${NOON},${n},${"é".repeat(400)}${last}\n`).join("");
  expect(
    Object.keys(
      (await written('files("out/%{word}%{word}%{word}/%{word}-%{word}-%{word}.jsonl")', data, "n, word")).files,
    ),
  ).toHaveLength(2);
});

test("timeColumn files the rows of a whole-input result by their own day", async () => {
  const select = "SELECT CAST(ts AS DATE) AS day, count(*) AS n FROM s GROUP BY 1 ORDER BY n";
  const flow = await runFlow(
    `${FILED} ${select} INTO SINK 'files("out/%F.csv", timeColumn="day", timezone="-08:00")'`,
    {
      files: { "in.txt": events(5, 6 * HOUR) },
    },
  );
  expect(published(join(flow.cwd, "out"))).toEqual({
    "2024-03-01.csv": "day,n\n2024-03-01,2\n",
    "2024-03-02.csv": "day,n\n2024-03-02,3\n",
  });
});

test("a second run keeps the first one's files, and says so", async () => {
  const place = await site(`${FILED} ${into('files("out/%H.jsonl")')}`, { "in.txt": events(2, 1) });
  await place.run([], { state: [] });
  place.write("in.txt", events(1, 1, 2));
  expect((await place.run([], { state: [] })).stderr).toMatch(
    /^warning: .*12.jsonl exists and is kept, so the rows go to 12_1.jsonl/,
  );
  expect(published(place.path("out"))).toEqual({ "12.jsonl": '{"n":0}\n{"n":1}\n', "12_1.jsonl": '{"n":2}\n' });
});

test("on a live source a file appears once its hour is over, a late row begins another, and a stop gives the rest", async () => {
  const flow = await startFlow(`${LIVE} ${into('files("out/%H.jsonl")')}`);
  const files = () => published(join(flow.cwd, "out"));
  flow.child.stdin.write(events(3, 40 * MINUTE));
  await eventually(() => expect(files()).toEqual({ "12.jsonl": '{"n":0}\n{"n":1}\n' }));
  flow.child.stdin.write(`${NOON},7,w\n${NOON + 81 * MINUTE},8,w\n`);
  await eventually(() => expect(Object.keys(files())).toEqual(["12.jsonl", "12_1.jsonl"]));
  expect(await flow.stop()).toMatchObject({ code: 0 });
  expect(files()).toMatchObject({ "12_1.jsonl": '{"n":7}\n', "13.jsonl": '{"n":2}\n{"n":8}\n' });
  expect(everything(join(flow.cwd, "out"))).toHaveLength(3);
});

test("with --state, a quiet stream's file appears when its period has passed on the clock, and another after maxAge", async () => {
  const place = await site(`${LIVE} ${into('[files("a/%M%S.jsonl"), files("b/%F.jsonl", maxAge="1s")]')}`);
  place.start().child.stdin.write(events(1, 1));
  await eventually(() => expect(published(place.path("a"))).toEqual({ "0000.jsonl": '{"n":0}\n' }));
  await eventually(() => expect(published(place.path("b"))).toEqual({ "2024-03-01.jsonl": '{"n":0}\n' }));
});

test.each(["jsonl", "parquet"])(
  "without --state, the next run publishes the %s rows of a live run that was killed",
  async (ending) => {
    const place = await site(`${LIVE} ${into(`[files("out/%H.${ending}"), text("seen")]`)}`);
    const first = place.start([], { state: [] });
    first.child.stdin.write(events(3, 1));
    await eventually(() => expect(place.lines("seen")).toHaveLength(4));
    // A run that is alive keeps its own.
    await place.run([], { state: [] });
    expect(published(place.path("out"))).toEqual({});
    await first.stop("SIGKILL");
    expect((await place.run([], { state: [] })).stderr).toContain("publishing 1 file that an earlier run left");
    expect(everything(place.path("out"))).toEqual([`12.${ending}`]);
    expect((await duckdb(`FROM '${place.path("out")}/12.${ending}'`)).flat().map(Number)).toEqual(upTo(3));
  },
);

test("rows that a killed run held are published where they were meant to go, though the path has changed", async () => {
  const place = await site(`${streamFrom(`SOURCE 'tail("in.txt")'`)} ${into('files("old/%H.jsonl")')}`, {
    "in.txt": events(2, 1),
  });
  const first = place.start();
  await eventually(() => expect(place.saved().staged["0-0"].files).toHaveLength(1));
  await first.stop("SIGKILL");
  const without = place.start(["--output", "select1=null"]);
  await eventually(() =>
    expect(without.stderr).toContain("keeps rows for files(...) until the flow has that sink again"),
  );
  await without.stop();
  place.append("in.txt", events(1, 1, 2));
  place.start(["--output", 'select1=files("new/%H.csv", maxAge=1)']);
  await eventually(() =>
    expect([published(place.path("old")), published(place.path("new"))]).toEqual([
      { "12.jsonl": '{"n":0}\n{"n":1}\n' },
      { "12.csv": "n\n2\n" },
    ]),
  );
});

test("a folder that cannot be made ends the flow before it reads", async () => {
  const flow = await runFlow(`${FILED} ${into('files("in.txt/%H.json")')}`, { files: { "in.txt": events(1, 1) } });
  expect(flow).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: cannot write .*in.txt/) });
});

test("a file that cannot be published fails the flow, and the next run publishes it", async () => {
  const place = await site(`${FILED} ${into('files("out/%H/rows.jsonl")')}`, { "in.txt": events(3, 1) });
  mkdirSync(place.path("out"));
  place.write("out/12", "");
  expect(await place.run()).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: cannot write .*out.12/) });
  rmSync(place.path("out/12"));
  expect(await place.run()).toMatchObject({ code: 0 });
  expect(numbersIn(published(place.path("out")))).toEqual(upTo(3));
});

test.each([
  ['files("out/%Q.json")', "has no field %Q; the fields are %Y"],
  ['files("out/%H/")', "must end in a file's name"],
  ['files("out/%H/../x.json")', "cannot have an empty step, . or .."],
  ['files("out/%{host}.json")', "path= names host, but the columns are n"],
  ['files("x.json", timeColumn="n")', "timeColumn= names n, which is INT"],
  ['files("x.json", timezone="Mars")', "timezone must be a time zone"],
  ['files("x.json", maxSize="much")', "maxSize must be a number of bytes"],
  ['files("x.json.zst")', "cannot compress as .zst; end the path in .gz"],
  ['files("x", "table")', "a table is laid out for a terminal"],
  ['files("gs://b/x.json")', "files are local or at s3://"],
  ['files("s3://%{n}/x.json")', "name the bucket"],
])("%s is refused when it is compiled", (spec, message) => {
  expect(compileError(`${FILED} ${into(spec)}`).message).toContain(message);
});

test.each([
  [`${FILED} SELECT n FROM s`, 'files("x.json")', "files"],
  [`${FILED} ${into('files("x.json")')}`, 'select1=files("x.parquet")', "parquet"],
  [`${FILED} ${into('files("x.json")')}`, 'select1=files("s3://b/x.json")', "s3"],
])("a flow lacks what its script does not name: %#", async (sql, output, name) => {
  const flow = await runFlow(sql, { files: { "in.txt": "" }, args: ["--output", output] });
  expect(flow).toMatchObject({ code: 2, stderr: expect.stringContaining(`compile it with --with ${name}`) });
});

test("a server lets files go only where its owner allows, whatever links are there", async () => {
  const [place, outside] = [machine({ "in.txt": events(2, HOUR) }), scratch()];
  mkdirSync(place.path("out"));
  symlinkSync(outside, place.path("out/link-13"));
  const server = await place.server([`--allow-read=${place.cwd}`, `--allow-write=${place.path("out")}`]);
  const run = (spec) => server.script(`${FILED}\n${into(spec)};\n`);
  expect((await run('files("other/%H.jsonl")')).stderr).toContain("a query may write only");
  expect((await run('files("s3://bucket/%H.jsonl")')).stderr).toContain("a query may not write s3://bucket/%H.jsonl");
  await run('files("out/%H.jsonl")');
  await eventually(() => expect(numbersIn(published(place.path("out")))).toEqual([0, 1]));
  await run('files("out/link-%H/rows.jsonl")');
  await eventually(() => expect(server.stderr).toContain("outside the folders that this server lets a query write"));
  expect(everything(outside)).toEqual([]);
});
