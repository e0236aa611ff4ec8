import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { translate } from "../../../../compiler/index.js";
import { parquetFraming } from "../../../../runtime/formats/parquet/framing.js";
import { duckdb } from "../../../support/duckdb.js";
import { jsonLines, scratch } from "../../../support/folders.js";
import { compileError, rtsqlc, runFlow, typeErrors } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { ALWAYS, RARELY, site } from "../../../support/state.js";

/** What DuckDB writes for a query. */
async function written(query, options = "", format = "parquet") {
  const path = join(scratch({}), "out");
  await duckdb(`COPY (${query}) TO '${path}' (FORMAT ${format}${options && `, ${options}`})`);
  return readFileSync(path);
}

const run = (sql, files, args = [], options = {}) =>
  rtsqlc(["run", "-e", sql, "--format", "json", ...args], { cwd: scratch(files), ...options });
const nullable = (kind) => ({ kind, nullable: true });
const stream = (columns, path = "a.parquet") => `CREATE STREAM s (${columns}) FROM FILE '${path}'`;

/** Takes a file through the framing alone. */
async function decoded(file, fields) {
  const found = { rows: [], problems: [], bytesRead: 0 };
  const framer = parquetFraming(fields)({ name: "a", unit: "line", count: 0 }, async (events) => {
    events.onFramingError = ({ problem }) => found.problems.push(problem);
    while (events.next()) found.rows.push(events.columns.map(({ valueAt }) => valueAt(events.count - 1)));
  });
  async function read(position, length) {
    found.bytesRead += length;
    return file.subarray(position, position + length);
  }
  for (let piece = await framer.fetch({ size: file.length, read }); piece; piece = await framer.fetch())
    await piece.deliver();
  return found;
}

const MIXED = `SELECT i::INT AS id, i % 3 = 0 AS flag, nullif(i % 7, 3)::SMALLINT AS small,
  (hash(i) >> (1 + i % 63)::UBIGINT)::BIGINT * (1 - 2 * (i % 2)) AS big, hash(i) AS unsigned, (hash(i) >> 32)::UINTEGER AS word,
  (i / 8)::FLOAT AS single, CASE WHEN i % 5 > 0 THEN i / 3 END AS wide, (i / -7)::DECIMAL(9, 2) AS cents,
  (i * -1234567.891)::DECIMAL(18, 3) AS mills, (i::HUGEINT * -123456789012345678)::DECIMAL(38, 10) AS vast,
  'zoë ' || repeat('x', i % 150) || i AS text, nullif('k' || i % 4, 'k2') AS kind,
  TIMESTAMP '1969-12-25' + to_microseconds(i * 987654321) AS ts, DATE '1969-01-01' + i::INT AS day,
  CASE WHEN i % 4 > 0 THEN list_transform(range(i % 3), n -> nullif(n + i, 6)) END AS numbers,
  CASE WHEN i % 6 > 0 THEN {a: nullif(i % 3, 1), b: [{c: 'x' || i % 2, d: [[i], [], NULL]}, NULL][1 : i % 3]} END AS tree,
  CASE WHEN i % 9 > 0 THEN map(['p', 'q'][1 : i % 3], [[i], NULL][1 : i % 3]) END AS pairs
  FROM range(5000) t(i)`;

describe("values", () => {
  test("are those of the same rows as JSON, in each codec and version", async () => {
    const files = { "a.json": await written(MIXED, "", "json") };
    const codecs = ["uncompressed", "snappy", "gzip", "zstd", "lz4_raw", "brotli"];
    for (const [index, codec] of codecs.entries()) {
      const options = `COMPRESSION ${codec}, PARQUET_VERSION v${1 + (index % 2)}, ROW_GROUP_SIZE 2100`;
      files[`${index}.parquet`] = await written(MIXED, options);
    }
    const cwd = scratch(files);
    const { stdout: inferred } = await rtsqlc(["infer", "*.parquet"], { cwd });
    const columns = /\((.*)\) FROM/s.exec(inferred)[1];
    expect(columns.replace(/\s+/g, " ").trim()).toBe(
      "id INT, flag BOOLEAN, small INT, big BIGINT, unsigned PRECISE(0), word BIGINT, single FLOAT, wide DOUBLE, " +
        "cents PRECISE(2), mills PRECISE(3), vast PRECISE(10), text STRING, kind STRING, ts TIMESTAMP, day DATE, " +
        "numbers LIST<BIGINT>, tree STRUCT<a BIGINT, b LIST<STRUCT<c STRING, d LIST<LIST<BIGINT>>>>>, " +
        "pairs MAP<STRING, LIST<BIGINT>>",
    );
    const select = (from) => rtsqlc(["run", "-e", `${from}; SELECT * FROM s`, "--format", "json"], { cwd });
    const expected = await select(`${stream(columns, "a.json")} EVENT FORMAT 'json'`);
    const found = await select(stream(columns, "*.parquet"));
    expect([expected.stderr, found.stderr, expected.json.length]).toEqual(["", "", 5000]);
    expect(found.stdout === expected.stdout.repeat(codecs.length)).toBe(true);
  });

  test("of the types that JSON lacks", async () => {
    const file = await written(`SELECT TIMESTAMP_NS '1960-01-01 00:00:00.123456789' AS ns, TIME '01:02:03.5' AS clock,
      TIMESTAMPTZ '2024-01-01 12:00:00+02' AS zoned, TIMESTAMP_MS '2024-01-01 00:00:00.007' AS ms, 'a'::BLOB AS bytes,
      INTERVAL '1 month 2 days 3 seconds' AS span, UUID '00112233-4455-6677-8899-aabbccddeeff' AS id,
      '{"a": [1]}'::JSON AS doc, 'b'::ENUM('a', 'b') AS choice, 'infinity'::DATE AS never`);
    const { json, stderr } = await run("SELECT * FROM read_parquet('a')", { a: file });
    expect(json).toEqual([
      {
        ns: "1960-01-01T00:00:00.123456789Z",
        clock: "01:02:03.5",
        zoned: "2024-01-01T10:00:00.000Z",
        ms: "2024-01-01T00:00:00.007Z",
        bytes: "a",
        span: "1 mon 2 days 00:00:03",
        id: "00112233-4455-6677-8899-aabbccddeeff",
        doc: { a: [1] },
        choice: "b",
        never: null,
      },
    ]);
    expect(stderr).toContain("day 2147483647 is beyond every DATE");
  });

  // Written by Arrow with INT96, the second version of pages, checksums, and the encodings RLE and DELTA_BYTE_ARRAY.
  const arrow = join(import.meta.dirname, "arrow.parquet");
  test("of a file with what DuckDB reads and does not write", async () => {
    const files = { "a.parquet": readFileSync(arrow), "a.json": await written(`FROM '${arrow}'`, "", "json") };
    const columns = '"at" TIMESTAMP, path STRING, ok BOOLEAN, price PRECISE(2), tags LIST<STRING>';
    const expected = await run(`${stream(columns, "a.json")} EVENT FORMAT 'json'; SELECT * FROM s`, files);
    expect(expected.json).toHaveLength(12);
    expect(await run("SELECT * FROM 'a.parquet'", files)).toMatchObject({ stdout: expected.stdout, stderr: "" });

    const changed = Buffer.from(files["a.parquet"]);
    changed[changed.indexOf("/api/")]++;
    const { problems } = await decoded(changed, [{ name: "path", type: nullable("STRING") }]);
    expect(problems).toEqual(["rows 1 to 12, in row group 1, cannot be read: a page's checksum is wrong"]);
  });

  test("are converted to the declared types, and each bad one costs only itself", async () => {
    const file = await written(`FROM (VALUES
      (1::BIGINT, 1.25, '2024-01-02', {"N": 1, m: 'x'}, [1, NULL], [3000000000]),
      (3000000000, 2.35, 'soon', NULL, [2], [4]), (3, NULL, NULL, {"N": 3, m: 'y'}, [3], [])) t(a, b, c, d, e, f)`);
    const columns = `a INT, b PRECISE(1), c DATE, "d.n" DOUBLE, d STRUCT<z INT>, f LIST<INT>, e STRING, g INT`;
    const { json, stderr } = await run(`${stream(columns)}; SELECT * FROM s`, { "a.parquet": file });
    expect(json.map(Object.values)).toEqual([
      [1, 1.2, "2024-01-02", 1, { z: null }, [null], null, null],
      [null, 2.4, null, null, null, [4], null, null],
      [3, null, null, 3, { z: null }, [], null, null],
    ]);
    for (const problem of [
      "a.parquet, event 2: column s.a: '3000000000' is not an INT",
      "an item of column s.f: '3000000000' is not an INT",
      "column s.e: the file's field is LIST",
      "column s.g: the file's schema has no field 'g'",
    ])
      expect(stderr).toContain(problem);

    const strict = `${stream("a BIGINT, b DOUBLE NOT NULL, e LIST<INT NOT NULL>")}; SELECT * FROM s`;
    const flow = await runFlow(strict, { files: { "a.parquet": file }, args: ["--format=json", "--rejects=out"] });
    expect(flow.json).toEqual([{ a: 3_000_000_000, b: 2.35, e: [2] }]);
    expect(jsonLines(readFileSync(join(flow.cwd, "out"), "utf8")).map(({ position }) => position)).toEqual([1, 3]);
  });

  test("of text keep a leading U+FEFF", async () => {
    const file = await written("SELECT chr(65279) || 'a' AS t, [t] AS l, {t: t} AS s FROM range(100)");
    const t = "\ufeffa";
    expect((await run("SELECT * FROM 'a.parquet' LIMIT 1", { "a.parquet": file })).json).toEqual([
      { t, l: [t], s: { t } },
    ]);
  });

  test("of a glob's files have types that hold them all", async () => {
    const files = {
      "1.parquet": await written("SELECT 1 AS n, 1.5 AS d, {a: 1} AS s"),
      "2.parquet": await written("SELECT 3000000000 AS N, 1.25 AS d, {a: 2, b: 'x'} AS s, true AS later"),
      "3.parquet": await written("SELECT 1 AS n, 1.5 AS d WHERE false"),
      "4.other": await written("SELECT 'x' AS n"),
    };
    expect((await run("SELECT * FROM '*.parquet'", files)).json).toEqual([
      { n: 1, d: 1.5, s: { a: 1, b: null }, later: null },
      { n: 3_000_000_000, d: 1.25, s: { a: 2, b: "x" }, later: true },
    ]);
    expect((await run("SELECT * FROM read_parquet('*.parquet', union_by_name = true)", files)).stderr).toBe("");
    expect((await run("SELECT * FROM '*'", files)).stderr).toContain("n is STRING in 4.other, but BIGINT in the files");
  });
});

describe("a file", () => {
  const NUMBERS = "SELECT i::INT AS n, md5(i::TEXT) AS text FROM range(12288) t(i)";
  const n = [{ name: "n", type: nullable("INT") }];

  test("is read only where the query's columns are", async () => {
    const file = await written(NUMBERS, "ROW_GROUP_SIZE 4096, COMPRESSION uncompressed");
    const { rows, bytesRead } = await decoded(file, n);
    expect(rows).toEqual(times(12_288, (index) => [index]));
    expect(bytesRead).toBeLessThan(file.length / 4);
    const { typescript } = translate(
      `${stream("n INT, text STRING, l LIST<INT NOT NULL>")}; SELECT l FROM s WHERE n > 1`,
    );
    expect(typescript).not.toContain('"text"');
    expect(await typeErrors([typescript])).toBe("");
  });

  test("loses only a row group that is damaged", async () => {
    const path = join(scratch({ a: await written(NUMBERS, "ROW_GROUP_SIZE 4096") }), "a");
    const [[start]] = await duckdb(
      `SELECT data_page_offset::INT FROM parquet_metadata('${path}') WHERE row_group_id = 1`,
    );
    const file = readFileSync(path).fill(0xff, start, start + 30);
    const { json, stderr } = await run("SELECT count(*) AS c, max(n) AS n FROM 'a.parquet'", { "a.parquet": file });
    expect(json).toEqual([{ c: 8192, n: 12_287 }]);
    expect(stderr).toMatch(/a.parquet, event 4097: .*rows 4097 to 8192, in row group 2, cannot be read/);
  });

  test("with any bytes changed gives rows or a plain error", async () => {
    const random = randomSource(1);
    const query =
      "SELECT i::INT AS n, 'k' || i % 3 AS k, md5(i::TEXT) AS t, [i, NULL][: i % 3] AS l FROM range(40) t(i)";
    const list = { kind: "LIST", element: nullable("BIGINT"), nullable: true };
    const fields = [
      ...n,
      ...["k", "t", "path"].map((name) => ({ name, type: nullable("STRING") })),
      { name: "l", type: list },
    ];
    const files = [await written(query, "COMPRESSION uncompressed"), await written(query, "PARQUET_VERSION v2")];
    const outcomes = new Set();
    for (let round = 0; round < 1500; round++) {
      const file = Buffer.from(files[round % files.length]);
      for (let count = 1 + random.below(3); count > 0; count--)
        file[4 + random.below(file.length - 4)] = [0, 0xff, 0x7f, random.below(256)][random.below(4)];
      const outcome = await decoded(file, fields).then(
        ({ problems }) => (problems.length > 0 ? "rows lost" : "rows"),
        ({ message }) => (/^a(?:: the footer| does not end| is compressed with)/.test(message) ? "refused" : message),
      );
      outcomes.add(outcome);
    }
    expect(outcomes).toEqual(new Set(["rows", "rows lost", "refused"]));
  });

  test.each([
    ["cut short", (file) => file.subarray(0, -1), "a.parquet does not end as a Parquet file does"],
    ["text", () => "n\n1\n", "a.parquet is not a Parquet file"],
    [
      "given a footer of 4 GB",
      (file) => file.fill(0xff, file.length - 8, file.length - 4),
      "it is longer than the file",
    ],
  ])("that is %s is refused", async (_, change, problem) => {
    const files = { "a.parquet": change(await written("SELECT 1 AS n")) };
    const flow = await runFlow(`${stream("n INT")}; SELECT n FROM s`, { files });
    expect([flow.code, flow.stderr]).toEqual([1, expect.stringContaining(problem)]);
  });

  test("can be piped in, gzipped whole, or a table", async () => {
    const file = await written("SELECT i AS n, 'v' || i AS v FROM range(3) t(i)");
    const files = { "a.parquet.gz": gzipSync(file), "t.parquet": file };
    const table = "CREATE TABLE t (n BIGINT, v STRING) FROM FILE 't.parquet'";
    const expected = [{ v: "v1" }, { v: "v2" }];
    const joined = (from) => `${table}; SELECT t.v FROM ${from} a JOIN t ON t.n = a.n + 1`;
    expect((await run(joined("'-'"), files, [], { stdin: file })).json).toEqual(expected);
    expect((await run(joined("'a.parquet.gz'"), files)).json).toEqual(expected);
  });

  test.each([
    ["a.parquet", "Parquet is not translated for Flink"],
    ["a.csv.zst", "cannot read zstd"],
  ])("such as %s is refused for Flink", async (path, problem) => {
    const { code, stderr } = await rtsqlc([
      "-e",
      `${stream("n INT", path)}; SELECT n FROM s`,
      "--target=flink",
      "--check",
    ]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(problem)]);
  });

  test("cannot be followed", () => {
    const { message } = compileError(
      `CREATE STREAM s (n INT) FROM SOURCE 'tail("a")' EVENT FORMAT 'parquet'; SELECT n FROM s`,
    );
    expect(message).toContain("a Parquet file can be read only once it is whole");
  });
});

describe("with --state", () => {
  const timed = (from) =>
    `SELECT TIMESTAMP '2024-01-01' + to_seconds(2 * i + ${from}) AS ts, i AS n FROM range(20000) t(i)`;
  const declared = (path) =>
    `${stream("ts TIMESTAMP, n BIGINT", path)} EVENT FORMAT 'parquet' PROPERTIES ('timestamp.col' = 'ts')`;

  test("windows over a glob are DuckDB's across kills", async () => {
    const select = "SELECT date_trunc('minute', ts) AS m, count(*) AS c, sum(n) AS total FROM s GROUP BY 1";
    const files = { "1.parquet": await written(timed(0), "ROW_GROUP_SIZE 6000"), "2.parquet": await written(timed(1)) };
    const place = await site(`${declared("*.parquet")}; ${select}`, files, ["--output", "out.json", ALWAYS]);
    const codes = [];
    for (let count = 0; count < 40 && codes.at(-1) !== 0; count++)
      codes.push((await place.run([], { fault: { at: 5 + count, only: "rename snapshot" } })).code);
    expect(codes.length).toBeGreaterThan(2);
    const expected = await duckdb(`${select.replace("FROM s", `FROM '${place.path("*.parquet")}'`)} ORDER BY 1`);
    expect(jsonLines(place.read("out.json")).map(Object.values)).toEqual(
      expected.map(([minute, count, total]) => [minute.toISOString(), Number(count), Number(total)]),
    );
  });

  test("a later run reads only the new files", async () => {
    const place = await site(`${stream("n INT", "*.parquet")}; SELECT n FROM s`, {
      "b.parquet": await written("SELECT 1 AS n"),
    });
    expect((await place.run()).rows).toEqual(["1"]);
    place.write("a.parquet", await written("SELECT 2 AS n"));
    expect((await place.run()).stdout.match(/\d+$/gm)).toEqual(["2"]);
  });

  test("the rows of a pipe come back from the journal", async () => {
    const file = await written("SELECT i AS n, [i * 2000000000] AS l, 1.5 AS d FROM range(3) t(i)");
    const sql = `${stream("n BIGINT, l LIST<INT>, d PRECISE(1)", "-")} EVENT FORMAT 'parquet'; SELECT * FROM s`;
    const place = await site(sql, {}, ["--output", "out.json", RARELY]);
    const killed = await place.run([], { stdin: file, fault: { at: 2, only: "rename snapshot" } });
    expect([killed.code, (await place.run()).code]).toEqual(["SIGKILL", 0]);
    expect(jsonLines(place.read("out.json"))).toEqual(
      [0, 1, 2].map((n) => ({ n, l: [n < 2 ? n * 2e9 : null], d: 1.5 })),
    );
  });
});
