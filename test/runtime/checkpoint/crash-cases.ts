// A script for each stateful step, and for each way of reading a file, with about a megabyte of input.
import { gzipSync } from "node:zlib";
import avsc from "avsc";
import { randomSource, times } from "../../support/random.js";

const T0 = 1_700_000_000_000;
const PADDING = "-".repeat(40);

/** A little out of order, with a few bad rows and a few that are very late. */
function hits(seed, count = 9000) {
  const random = randomSource(seed);
  return times(count, (index) => ({
    ts: T0 + index * 7 - (random.chance(0.002) ? random.below(3000) : random.below(40)),
    k: random.chance(0.02) ? null : `key-${random.below(random.pick([4, 300]))}-ë`,
    n: random.chance(0.002) ? "oops" : random.below(1000),
    big: BigInt(random.below(1e9)) << BigInt(random.below(25)),
    d: random.below(1e6) / 7 ** random.below(6),
  }));
}

const csv = (rows) => rows.map(({ ts, k, n, big, d }) => `${ts},${k ?? "\\N"},${n},${big},${d},${PADDING}\n`).join("");
const json = (rows) => rows.map((row) => JSON.stringify({ ...row, big: String(row.big), pad: PADDING }));
const COLUMNS = "ts TIMESTAMP, k STRING, n INT NOT NULL, big BIGINT, d DOUBLE, pad STRING";

function stream(name, path, format = "delimited", properties = "") {
  return `CREATE STREAM ${name} (${COLUMNS}) FROM LOCAL FILE '${path}'
    EVENT FORMAT '${format}' PROPERTIES ('timestamp.col' = 'ts'${properties});\n`;
}

const A = stream("a", "a");
const BOTH = A + stream("b", "b");
const SLACK = "\\set flumebase.slack.time=50\n";
const TOTALS = `sum(n / 2), sum(n / 2.0), count(*), sum(n), sum(big), avg(d), stddev(d), min(k), max(big), first_value(d), last_value(k),
  sum(CAST(d AS PRECISE(3))), count(DISTINCT n), approx_count_distinct(big), approx_percentile(d, 0.9)`;
const ROLLING = "SELECT k, count(*), sum(n), sum(d) FROM a GROUP BY k OVER RANGE INTERVAL 5 SECONDS PRECEDING";
const JOIN = (type) =>
  `SELECT a.k, a.n, b.d, to_list(b.big, 1) FROM a ${type} JOIN b ON a.n = b.n AND a.d < b.d
    OVER RANGE BETWEEN INTERVAL 2 SECONDS PRECEDING AND INTERVAL 1 SECOND FOLLOWING`;
const one = () => ({ a: csv(hits(1)) });
const two = () => ({ a: csv(hits(1)), b: csv(hits(2, 7000)) });

function container(rows) {
  const fields = Object.entries({ ts: "long", k: ["null", "string"], n: "int", d: "double", pad: "string" });
  const schema = { type: "record", name: "hit", fields: fields.map(([name, type]) => ({ name, type })) };
  const [type, long, text] = [schema, "long", { type: "map", values: "string" }].map((each) =>
    avsc.Type.forSchema(each),
  );
  const marker = Buffer.alloc(16, 7);
  const blocks = times(rows.length / 500, (block) => {
    const records = rows.slice(500 * block, 500 * block + 500);
    const data = Buffer.concat(records.map((row) => type.toBuffer({ ...row, n: Number(row.n) || 0, pad: PADDING })));
    return Buffer.concat([long.toBuffer(500), long.toBuffer(data.length), data, marker]);
  });
  return Buffer.concat([
    Buffer.from("Obj\x01"),
    text.toBuffer({ "avro.schema": JSON.stringify(schema) }),
    marker,
    ...blocks,
  ]);
}

/** Berlin's clocks go back in the middle of it, and the year turns near its end. */
function syslog() {
  const names = { hourCycle: "h23", timeZone: "Europe/Berlin", month: "short", day: "2-digit" };
  const clock = new Intl.DateTimeFormat("en-US", { ...names, hour: "2-digit", minute: "2-digit", second: "2-digit" });
  const start = Date.UTC(2023, 9, 28, 23, 45);
  const timeOf = (index) => start + index * 1000 + Math.max(0, index - 8500) * 30_000_000;
  return times(10_000, (index) => `${clock.format(timeOf(index)).replace(",", "")} web app: ${PADDING}\n`).join("");
}

export const CRASH_CASES = {
  "a rolling window, with late events": {
    sql: `${A}${SLACK} SELECT k, ${TOTALS} FROM a GROUP BY k OVER RANGE INTERVAL 4 SECONDS PRECEDING`,
    files: one,
  },
  "a continuous rolling window, in a file that is measured": {
    sql: `${A}\\set flumebase.aggregation.continuous.output=true\n\\set flumebase.aggregation.buckets=6
      SELECT k, n % 2, count(*), avg(d) FROM a GROUP BY k, n % 2
      OVER RANGE BETWEEN INTERVAL 3 SECONDS PRECEDING AND INTERVAL 1 SECOND FOLLOWING`,
    files: one,
  },
  "a tumbling window": { sql: `${A} SELECT ${TOTALS} FROM a OVER TUMBLE INTERVAL 25 SECONDS`, files: one },
  "a hopping window": {
    sql: `${A}${SLACK} SELECT k, ${TOTALS} FROM a GROUP BY k OVER HOP INTERVAL 9 SECONDS EVERY INTERVAL 2 SECONDS`,
    files: one,
  },
  sessions: {
    sql: `${A}${SLACK} SELECT k, window_start(), ${TOTALS} FROM a GROUP BY k OVER SESSION INTERVAL 2 SECONDS`,
    files: one,
  },
  "an inner join": { sql: BOTH + JOIN(""), files: two },
  "a full join, with late events": { sql: BOTH + SLACK + JOIN("FULL"), files: two },
  ranking: {
    sql: `${A} SELECT k, sum(n) AS total FROM a GROUP BY k OVER TUMBLE INTERVAL 1 SECOND ORDER BY total DESC LIMIT 3`,
    files: one,
  },
  "lag and row_number": {
    sql: `${A}${SLACK} SELECT k, lag(big, 2, n) OVER (PARTITION BY k RANGE INTERVAL 3 SECONDS PRECEDING),
      row_number() OVER (PARTITION BY n % 50, k RANGE INTERVAL 9 SECONDS PRECEDING) FROM a`,
    files: one,
  },
  LIMIT: {
    sql: `${A} SELECT k, n, current_timestamp() = event_timestamp() FROM a WHERE n > 100 LIMIT 7000`,
    files: one,
  },
  "a union, a lookup and an UNNEST, beside another query in one file": {
    sql: `${BOTH} CREATE TABLE t (n INT NOT NULL, words LIST<STRING>) FROM FILE 't';
      SELECT k, word FROM (SELECT k, n FROM a UNION ALL SELECT k, n FROM b) u JOIN t ON u.n = t.n
        CROSS JOIN UNNEST(words) AS word; ${ROLLING}`,
    files: () => ({ ...two(), t: `bad,row\n${times(500, (n) => `${n},x|y${n}\n`).join("")}` }),
  },
  "a fan-out to files": { sql: A + ROLLING, files: one, args: ['--output=[text("out"), text("copy")]'] },
  "the table format": { sql: A + ROLLING, files: one, args: ["--output=out", "--format=table"] },
  "several files, merged by time": {
    sql: stream("a", "part*") + ROLLING,
    files: () => ({ part1: csv(hits(1, 4000)), part2: csv(hits(2, 3000)), part3: gzipSync(csv(hits(3, 5000))) }),
  },
  "UTF-16 with a header, semicolons and quoted lines": {
    sql: A + ROLLING,
    files() {
      const rows = hits(1, 5000).map(({ ts, k, n, d }) => `${n};"${k}\r\n;""";${ts};1;${d};${PADDING}\r\n`);
      return { a: Buffer.from(`\ufeffA title\r\nn;k;ts;big;d;pad\r\n${rows.join("")}`, "utf16le") };
    },
  },
  "JSON Lines": { sql: stream("a", "a", "json") + ROLLING, files: () => ({ a: json(hits(1, 6000)).join("\n") }) },
  "a JSON array": {
    sql: stream("a", "a", "json") + ROLLING,
    files: () => ({ a: `[${json(hits(1, 6000)).join(",\n")}]` }),
  },
  "an Avro container": {
    sql: stream("a", "a", "avro").replace("big BIGINT, ", "") + ROLLING,
    files: () => ({ a: container(hits(1, 12_000)) }),
  },
  "stack traces": {
    sql: `CREATE STREAM a (ts TIMESTAMP, text STRING) FROM LOCAL FILE 'a' EVENT FORMAT 'regex'
      PROPERTIES ('regex' = '(?s)^(\\d+) (.*)', 'multiline.start' = '^\\d', 'timestamp.col' = 'ts'); SELECT * FROM a`,
    files: () => ({ a: times(5000, (id) => `${T0 + id} failed\n${`\tat ${PADDING}\n`.repeat(id % 7)}`).join("") }),
  },
  "times that have no year, through a repeated hour": {
    sql: `CREATE STREAM a (time TIMESTAMP) FROM LOCAL FILE 'a' EVENT FORMAT 'syslog'
      PROPERTIES ('timestamp.zone' = 'Europe/Berlin', 'timestamp.year' = '2023'); SELECT * FROM a`,
    files: () => ({ a: syslog() }),
  },
};
