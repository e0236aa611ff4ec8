import { cpSync, rmSync, statSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { PASSWORD, startPostgres } from "../../bench/support/postgres.mjs";
import { certificate, SERVER, TLS_FILES } from "../support/certificates.js";
import { checkSource } from "../support/compliance.js";
import { machine } from "../support/flumebase.js";
import { jsonLines, read, scratch } from "../support/folders.js";
import { feed, LIVE } from "../support/notifying.js";
import { eventually, query, rtsqlc, runFlow, sqlString, startFlow } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { ALL_TYPES, events, published, streamFrom } from "../support/rolled-files.js";
import { freePort, serve } from "../support/servers.js";
import { ALWAYS, RARELY, site } from "../support/state.js";

let db: ReturnType<typeof startPostgres>;
beforeAll(async () => {
  db = startPostgres(await freePort(), SERVER);
  process.env.PGPASSWORD = PASSWORD;
});
afterAll(() => db.remove());

const specOf = (name, more = "", url = db.url) => `postgres(${JSON.stringify(url)}, ${JSON.stringify(name)}${more})`;
const into = (...args) => `INTO SINK ${sqlString(specOf(...args))}`;
const columnsOf = (table) =>
  db.sql(
    `SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum > 0`,
  )[0];
const QUIET = { code: 0, stderr: "" };
const JSON_LINES = { format: "EVENT FORMAT 'json'" };
const [, AWKWARD] = ALL_TYPES.lines.split("\n").map((line) => JSON.parse(line));

test.each([
  ["copied", "*", ""],
  ["upserted", "DISTINCT ON (id) *", "EMIT CHANGES"],
])("it makes the table %s, and every type arrives as it was", async (table, list, emit) => {
  const select = `SELECT ${list}, CAST(t AS BINARY) AS bytes FROM s ${emit} ${into(table)}`;
  expect(await query(ALL_TYPES.columns, select, ALL_TYPES.lines, JSON_LINES)).toMatchObject(QUIET);
  expect(columnsOf(table)).toBe(
    "id integer, b boolean, big bigint, f real, d double precision, p numeric, t text, ts timestamp with time zone, day date, " +
      "span interval, j jsonb, l text[], ll jsonb, st jsonb, m jsonb, bytes bytea",
  );
  expect(
    db.sql(
      `SELECT id, b, big, f, d, p, t, ts, day, span, j, to_json(l), ll, st, m, convert_from(bytes, 'UTF8') = t FROM ${table} ORDER BY id`,
    ),
  ).toEqual([
    '1|t|5|1.5|0.1|12.345|ash|2024-03-01 12:00:00.25+00|2024-02-29|1 day 02:00:00|{"a": [1, 2]}|["a","b"]|[[1], [2, 3]]|' +
      '{"a": 1, "__proto__": "x", "inner_list": ["2024-03-01T12:00:00.000Z"]}|{"k": 1.5}|t',
    `2|f|-9223372036854775808|NaN|-Infinity|-0.001|${AWKWARD.t}|1969-12-31 23:59:59.999999+00|1900-01-01|-1 mons +2 days -00:00:01.5|"text"|` +
      `${JSON.stringify(AWKWARD.l)}|[[], null, [null]]|{"a": null, "__proto__": null, "inner_list": null}|{}|t`,
    `3${"|∅".repeat(15)}`,
  ]);
});

test("a lookup table reads every type back as the sink wrote it", async () => {
  await query(ALL_TYPES.columns, `SELECT * FROM s ${into("kept")}`, ALL_TYPES.lines, JSON_LINES);
  const args = ["--format", "json"];
  const direct = await query(ALL_TYPES.columns, "SELECT * FROM s", ALL_TYPES.lines, { ...JSON_LINES, args });
  const select = `CREATE TABLE t (${ALL_TYPES.columns}) FROM SOURCE ${sqlString(specOf("kept"))}; SELECT t.* FROM s JOIN t ON t.id = s.id`;
  expect(await query("id INT", select, "1\n2\n3\n", { args })).toMatchObject({ ...QUIET, stdout: direct.stdout });
});

test("the source does what it declares", async () => {
  db.own("CREATE TABLE lines (line text)");
  const store = (lines) => db.own(`INSERT INTO lines VALUES ${lines.map((line) => `(${sqlString(line)})`)}`);
  await checkSource("postgres", { from: `FROM SOURCE ${sqlString(specOf("lines"))}`, store });
});

test("names stay names, and times far from today arrive", async () => {
  const long = "é".repeat(40);
  const select = `SELECT n AS Total, n AS "a""); DROP TABLE x; --", n AS "select", n AS "${long}1", n AS "${long}2", n + 1,
    CAST(-62198755200000 AS TIMESTAMP) AS old, CAST(253402300800000 AS TIMESTAMP) AS far FROM s ${into('public."We""ird; Name"')}`;
  for (const _ of [1, 2]) expect(await query("n INT", select, "1\n")).toMatchObject(QUIET);
  expect(
    db.sql(
      `SELECT total, "a""); DROP TABLE x; --", "select", extract(epoch FROM old)::bigint, extract(epoch FROM far)::bigint FROM "We""ird; Name"`,
    ),
  ).toEqual(times(2, () => "1|1|1|-62198755200|253402300800"));
});

test("a table made by hand takes the rows in its own types, and those that it refuses are set aside", async () => {
  db.own(`CREATE TYPE level AS ENUM ('low', 'high');
    CREATE TABLE own (id serial PRIMARY KEY, "Level" level, ip inet, name varchar(4), n smallint CHECK (n > 0), note text DEFAULT 'x')`);
  const data = [
    "1,10.0.0.1,low,a",
    "2,nowhere,low,b",
    "3,::1,high,too long",
    "-4,::1,low,d",
    "5,::2,high,e\0",
    "6,::3,high,f",
  ];
  const flow = await query(
    "n INT, ip STRING, level STRING, name STRING",
    `SELECT * FROM s ${into("Own")}`,
    data.join("\n"),
    { args: ["--rejects", "refused"] },
  );
  expect(flow.code).toBe(0);
  expect(db.sql(`SELECT n, ip, "Level", name, note FROM own ORDER BY id`)).toEqual([
    "1|10.0.0.1|low|a|x",
    "6|::3|high|f|x",
  ]);
  expect(jsonLines(read(flow.cwd, "refused")).map(({ columns, reason }) => [columns.n, reason])).toEqual([
    [2, 'invalid input syntax for type inet: "nowhere"; in the column ip'],
    [3, expect.stringContaining("too long for type")],
    [-4, expect.stringContaining("check constraint")],
    [5, expect.stringContaining("0x00")],
  ]);
});

test.each([
  ["a wrong password", () => into("t"), { PGPASSWORD: "guess" }, "password authentication failed"],
  ["no password", () => into("t", ', passwordEnv="UNSET"'), {}, "it asks for a password; set the variable UNSET"],
  ["no such database", () => into("t", "", `${db.url}x`), {}, 'database "postgresx" does not exist'],
  [
    "no such schema",
    () => into("nowhere.t"),
    {},
    'The flow needs this table: CREATE TABLE "nowhere"."t" ("n" integer)',
  ],
  ["a column that the table lacks", () => into("narrow"), {}, 'run ALTER TABLE "narrow" ADD "n" integer'],
  ["a column that the query lacks", () => into("wide"), {}, "column m is NOT NULL and has no default"],
  ["changes to a table that the role may only add to", () => `EMIT CHANGES ${into("log")}`, {}, "permission denied"],
  ["a view that cannot be written", () => into("fixed"), {}, "cannot insert into view"],
  ["a table that the role may only read", () => into("theirs"), {}, "permission denied"],
])("%s ends the flow at its start", async (_, sink, env, message) => {
  db.own("CREATE TABLE IF NOT EXISTS narrow (m int); CREATE TABLE IF NOT EXISTS wide (n int, m int NOT NULL)");
  db.sql("CREATE TABLE IF NOT EXISTS theirs (n int); GRANT SELECT ON theirs TO flows");
  db.sql("CREATE TABLE IF NOT EXISTS log (n int); GRANT SELECT, INSERT ON log TO flows");
  db.own("CREATE OR REPLACE VIEW fixed AS SELECT 1 AS n");
  const flow = await query("n INT", `SELECT DISTINCT n FROM s ${sink()}`, "1\n", { env: { ...process.env, ...env } });
  expect(flow).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: cannot write to postgres\("postgres:\/\/127/),
  });
  expect(flow.stderr).toContain(message);
});

test("sslmode means what it does in psql, and a socket needs no password", async () => {
  db.own(
    "CREATE TABLE secure (n int, tls boolean); CREATE FUNCTION tls() RETURNS boolean AS 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()' LANGUAGE sql; ALTER TABLE secure ALTER tls SET DEFAULT tls()",
  );
  const files = { ...TLS_FILES, "other.pem": certificate("other").cert };
  const urls = ["", "?sslmode=disable", "?sslmode=require", "?sslmode=verify-full&sslrootcert=ca.pem"].map(
    (more) => db.url + more,
  );
  for (const [n, url] of [...urls, `postgresql:///postgres?host=${db.folder}&port=${db.port}&user=flows`].entries())
    expect(await query("n INT", `SELECT n FROM s ${into("secure", "", url)}`, `${n}\n`, { files })).toMatchObject(
      QUIET,
    );
  for (const more of ["?sslmode=verify-full", "?sslmode=require&sslrootcert=other.pem"]) {
    const flow = await query("n INT", `SELECT n FROM s ${into("secure", "", db.url + more)}`, "9\n", { files });
    expect(flow).toMatchObject({ code: 1, stderr: expect.stringContaining("certificate") });
  }
  expect(db.sql("TABLE secure")).toEqual(["0|t", "1|f", "2|t", "3|t", "4|f"]);
});

test("a password in the address is in no plan or message, and its flow is private", async () => {
  const url = db.url.replace("@", `:${encodeURIComponent(PASSWORD)}@`);
  const cwd = scratch({
    "q.sql": `CREATE STREAM t (n INT) FROM SOURCE ${sqlString(specOf("SELECT 1 AS n", "", url))}; SELECT n FROM t ${into("nowhere.t", "", url)}`,
  });
  const options = { cwd, env: { ...process.env, PGPASSWORD: "" } };
  const runs = await Promise.all(
    [
      ["q.sql", "--emit-plan"],
      ["q.sql", "--emit-plan=json"],
      ["run", "q.sql"],
      ["q.sql", "-o", "flow.js"],
    ].map((args) => rtsqlc(args, options)),
  );
  expect(runs[2].stderr).toContain("The flow needs this table");
  expect(runs.map(({ stdout, stderr }) => stdout + stderr).join()).not.toContain("s3cret");
  expect(statSync(join(cwd, "flow.js")).mode & 0o077).toBe(0);
});

test.each([
  ["groups", "SELECT host, n % 3 AS kind, sum(n) AS total FROM s GROUP BY 1, 2 HAVING sum(n) % 4 <> 0"],
  ["one_row", "SELECT count(*) AS hits, max(n) AS most FROM s"],
  ["keys_alone", "SELECT host FROM s GROUP BY host HAVING count(*) % 2 = 0"],
  ["keyless", "SELECT count(*) % 3 AS rest, max(n) % 2 AS odd FROM s GROUP BY host, n % 3"],
  ["top_three", "SELECT n, count(*) AS hits FROM s WHERE n IS NOT NULL GROUP BY n ORDER BY hits DESC, n LIMIT 3"],
])(
  "under EMIT CHANGES, %s is PostgreSQL's own answer after each batch of events, and across kills",
  async (table, select) => {
    const random = randomSource(table.length);
    const stream = `CREATE STREAM s (host STRING, n INT) FROM SOURCE 'tail("in.txt")';`;
    const place = await site(`${stream} ${select} EMIT CHANGES ${into(table)}`, { "in.txt": "" });
    db.own("DROP TABLE IF EXISTS s; CREATE TABLE s (host text, n int)");
    let flow = place.start();
    for (let round = 0; round < 8; round++) {
      const rows = times(1 + random.below(15), () => [
        random.pick(["a", "b", "c'", null]),
        random.chance(0.1) ? null : random.below(9),
      ]);
      db.own(`INSERT INTO s VALUES ${rows.map(([host, n]) => `(${host && sqlString(host)}, ${n})`)}`);
      place.append("in.txt", rows.map((row) => `${row.map((value) => value ?? "\\N")}\n`).join(""));
      await eventually(() => expect(db.sql(`TABLE ${table}`).sort(), flow.stderr).toEqual(db.sql(select).sort()));
      if (round % 3 !== 1) continue;
      await flow.stop("SIGKILL");
      flow = place.start();
    }
    expect(flow.stderr).not.toContain("warning");
  },
);

test("an upsert keeps the table's other columns, and a flow with no state warns of the rows from before", async () => {
  db.own(
    "CREATE TABLE totals (host text PRIMARY KEY, total numeric(6, 1), owner text); INSERT INTO totals VALUES ('a', 0, 'ops'), ('z', 1, 'dev')",
  );
  const flow = await query(
    "host STRING, n INT",
    `SELECT host, sum(n) AS total FROM s GROUP BY host EMIT CHANGES ${into("totals")}`,
    "a,1\nb,2\na,3\n",
  );
  expect(flow.stderr).toContain("the table has rows from before");
  expect(db.sql("TABLE totals ORDER BY 1")).toEqual(["a|4.0|ops", "b|2.0|∅", "z|1.0|dev"]);
});

const countsOf = (table) => db.sql(`SELECT count(*), count(DISTINCT n) FROM ${table}`)[0];
const copying = (table, url) => `${streamFrom("FILE 'in.txt'")} SELECT * FROM s ${into(table, ", batch=2000", url)}`;

test("with --state each row arrives once, though the flow is killed and the server crashes", async () => {
  db.own("CREATE TABLE once (ts timestamptz, n int, word text)");
  const [count, random] = [400_000, randomSource(5)];
  const place = await site(copying("once"), { "in.txt": events(count, 1) });
  const rows = () => Number(db.sql("SELECT count(*) FROM once")[0]);
  for (let kills = 0; kills < 6; kills++) {
    const [flow, goal] = [place.start(), rows() + 1 + random.below(10_000)];
    await eventually(() => expect(rows()).toBeGreaterThanOrEqual(Math.min(goal, count)));
    await flow.stop("SIGKILL");
  }
  expect(rows()).toBeLessThan(count);
  db.crash();
  const flow = place.start();
  await eventually(() => expect(flow.stderr).toContain("is down"));
  db.start();
  expect(await flow.ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining("twice") });
  expect(countsOf("once")).toBe(`${count}|${count}`);
});

test.each([
  ["rejects", (table) => specOf(table), ["--rejects", "rest/rows.jsonl"]],
  ["backup", (table) => `< ${specOf(table)} ? files("rest/rows.jsonl") >`, []],
])("the rows that the table refused since the last save are in the %s after a kill", async (table, sink, args) => {
  db.own(`CREATE TABLE ${table} (n int CHECK (n % 10 <> 7))`);
  const script = `CREATE STREAM s (n INT) FROM SOURCE 'tail("in.txt")'; SELECT n FROM s INTO SINK ${sqlString(sink(table))}`;
  const place = await site(script, { "in.txt": times(40, (n) => `${n}\n`).join(""), "rest/.keep": "" }, args);
  // The save that lets the rows go is the last.
  const first = place.start([RARELY]);
  await eventually(() => expect(countsOf(table)).toBe("36|36"));
  await first.stop("SIGKILL");
  const second = place.start([ALWAYS]);
  await eventually(() => expect(place.saved().outboxes[0].delivered).toBe(40));
  await second.stop();
  const rest = jsonLines(Object.values(published(place.path("rest"))).join(""));
  expect([countsOf(table), rest.map((row) => (row.columns ?? row).n)]).toEqual(["36|36", [7, 17, 27, 37]]);
});

test("a view, a table with a policy and an identity take rows too", async () => {
  db.own(
    "CREATE TABLE under (n int); CREATE VIEW above AS TABLE under; CREATE TABLE ids (n int GENERATED ALWAYS AS IDENTITY, hits int)",
  );
  db.sql(
    "CREATE TABLE guarded (n int); GRANT ALL ON guarded TO flows; ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; CREATE POLICY odd ON guarded USING (n % 2 = 1)",
  );
  const selects = [
    `n FROM s ${into("above")}`,
    `n FROM s ${into("guarded")}`,
    `n, count(*) AS hits FROM s GROUP BY n EMIT CHANGES ${into("ids")}`,
  ];
  const flow = await query("n INT", selects.map((each) => `SELECT ${each};`).join(""), "1\n2\n3\n");
  expect(flow).toMatchObject({ code: 0, stderr: expect.stringContaining("violates row-level security policy") });
  expect(["under", "guarded", "ids"].map((table) => db.sql(`TABLE ${table} ORDER BY n`).join())).toEqual([
    "1,2,3",
    "1,3",
    "1|1,2|1,3|1",
  ]);
});

test("a table of changes that is dropped is filled again, while the flow runs and when it starts", async () => {
  const place = await site(`${LIVE} SELECT host, sum(n) AS total FROM s GROUP BY host EMIT CHANGES ${into("anew")}`);
  const holds = (...rows) => eventually(() => expect(db.sql("TABLE anew ORDER BY 1")).toEqual(rows));
  const flow = place.start();
  feed(flow, "a,1", "b,1");
  await holds("a|1", "b|1");
  db.own("DROP TABLE anew");
  feed(flow, "a,1");
  await holds("a|2", "b|1");
  await flow.stop();
  db.own("DROP TABLE anew");
  place.start();
  await holds("a|2", "b|1");
});

test("a commit whose answer is lost is not made again", async () => {
  let commits = 0;
  const { port } = await serve(
    createServer((client) => {
      const server = connect(db.port, "127.0.0.1").on("error", () => {});
      let isCut = false;
      client.on("close", () => server.end());
      client.on("data", (bytes) => {
        isCut = bytes.includes("COMMIT\0") && ++commits % 2 === 1;
        server.write(bytes);
      });
      server.on("data", (bytes) => (isCut ? client.destroy() : client.write(bytes)));
    }),
  );
  const url = `${db.url.replace(db.port, port)}?sslmode=disable`;
  const place = await site(copying("cut", url), { "in.txt": events(5000, 1) });
  expect(await place.run()).toMatchObject({ code: 0, stderr: expect.stringContaining("is down") });
  expect(countsOf("cut")).toBe("5000|5000");
});

test("a state that is restored from a copy loses none of the new rows that reuse its numbers", async () => {
  const place = await site(`${LIVE} SELECT n FROM s ${into("restored")}`, {}, [ALWAYS]);
  await place.run([], { stdin: "a,1\n" });
  cpSync(place.path("state"), place.path("copy"), { recursive: true });
  await place.run([], { stdin: "a,2\na,3\n" });
  rmSync(place.path("state"), { recursive: true });
  cpSync(place.path("copy"), place.path("state"), { recursive: true });
  expect((await place.run([], { stdin: "a,4\n" })).stderr).toContain("as if that were an old copy");
  expect(db.sql("TABLE restored")).toEqual(["1", "2", "3", "4"]);
});

test("a lookup table is read again, and keeps its rows while the query fails", async () => {
  db.own("CREATE TABLE owners (host text, team text); INSERT INTO owners VALUES ('a', 'ops')");
  const source = specOf("SELECT * FROM owners -- all\n;", ", refresh=1");
  const flow = await startFlow(
    `${LIVE} CREATE TABLE t (host STRING, team STRING) FROM SOURCE ${sqlString(source)}; SELECT team FROM s JOIN t USING (host)`,
  );
  const sees = (team) =>
    eventually(() => {
      feed(flow, "a,1");
      expect(flow.rows.at(-1)).toBe(team);
    });
  await sees("ops");
  db.own("UPDATE owners SET team = 'dev'");
  await sees("dev");
  db.own("ALTER TABLE owners RENAME team TO group_name");
  await eventually(() =>
    expect(flow.stderr).toContain("keeps the rows that it had: the query no longer has the column team"),
  );
  db.own("DROP TABLE owners");
  await eventually(() =>
    expect(flow.stderr).toMatch(/^warning: table t keeps the rows that it had: .*"owners" does not exist/m),
  );
  const before = flow.rows.length;
  feed(flow, "a,1");
  await eventually(() => expect(flow.rows.slice(before)).toContain("dev"));
});

test.each([
  "SELECT nextval('counter') AS n",
  "SELECT 1) AS rtsqlc_row; COMMIT; SELECT * FROM (SELECT nextval('counter') AS n",
])("a source only reads: %s", async (text) => {
  db.own("CREATE SEQUENCE IF NOT EXISTS counter");
  const flow = await runFlow(`CREATE STREAM s (n INT) FROM SOURCE ${sqlString(specOf(text))}; SELECT n FROM s`);
  expect(flow).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: cannot read postgres.*(?:read-only|multiple commands)/),
  });
  expect(db.sql("SELECT is_called FROM counter")).toEqual(["f"]);
});

test("a server's flows reach the database only as far as its owner allows", async () => {
  const place = machine();
  const script = `CREATE STREAM s (n INT) FROM SOURCE ${sqlString(specOf("SELECT 7 AS n"))};\nSELECT n FROM s ${into("hosted")};\n`;
  const flags = [`--allow-read=postgres://127.0.0.1:${db.port}`, "--allow-env=PGPASSWORD", "--allow-network-sinks"];
  const errors = [];
  for (const count of [0, 1, 2, 3]) {
    const server = await place.server(flags.slice(0, count));
    errors.push(/--allow-[a-z-]+/.exec((await server.script(script)).stderr)?.[0]);
    if (count === 3) await eventually(() => expect(db.sql("TABLE hosted")).toEqual(["7"]));
    await server.stop();
  }
  expect(errors).toEqual(["--allow-read", "--allow-env", "--allow-network-sinks", undefined]);
});
