import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { duckdb } from "../../support/duckdb.js";
import { ROOT } from "../../support/folders.js";
import { LONG } from "../../support/long-run.js";
import { eventually, runFlow, sqlString, startFlow } from "../../support/programs.js";

const LOG = join(ROOT, "../shared/real/access-log/access.log");
const PATTERN = String.raw`^(\S+) \S+ \S+ \[([^\]]+)\] "\S+ ([^ ?]*)[^"]*" (\d+) (\d+|-) "[^"]*" "[^"]*"$`;
const HITS = `WITH hits AS (
  SELECT f.client, f.path, f.status::INT AS status, nullif(f.bytes, '-')::BIGINT AS bytes, epoch_ms(strptime(f.time, '%d/%b/%Y:%H:%M:%S %z')) AS t
  FROM (SELECT regexp_extract(unnest(string_split(rtrim(content, chr(10)), chr(10))), '${PATTERN}', ['client', 'time', 'path', 'status', 'bytes']) AS f
    FROM read_text('${LOG}')) WHERE f.client <> '')`;

// The log's lines are out of order within each minute, and one is cut off.
test.for([
  ["TUMBLE INTERVAL 1 HOUR", 3_600_000, 3_600_000],
  ["TUMBLE INTERVAL 10 SECONDS", 10_000, 10_000],
  ["HOP INTERVAL 6 HOURS EVERY INTERVAL 2 HOURS", 21_600_000, 7_200_000],
])(
  "a real access log, with no tuning, gives DuckDB's answers over %s",
  LONG,
  async ([window, width, every], { skip }) => {
    skip(!existsSync(LOG), "../shared/real is absent");
    const flow = await runFlow(
      `CREATE STREAM hits (client STRING, time TIMESTAMP, path STRING, status INT, bytes BIGINT) FROM FILE ${sqlString(LOG)} EVENT FORMAT 'combined';
    SELECT epoch_ms(window_start()) AS w, status, count(*), sum(bytes) FROM hits GROUP BY status OVER ${window};
    SELECT epoch_ms(window_start()) AS w, count(DISTINCT client) FROM hits OVER ${window};
    SELECT epoch_ms(window_start()) AS w, path, count(*) AS n FROM hits GROUP BY path OVER ${window} ORDER BY n DESC LIMIT 5`,
      { args: ["--format=json"] },
    );
    const windowed = `(SELECT *, (t // ${every} - back) * ${every} AS w FROM hits, range(${width / every}) r(back))`;
    const answers = await duckdb([
      `${HITS} SELECT w, status, count(*), sum(bytes) FROM ${windowed} GROUP BY ALL`,
      `${HITS} SELECT w, count(DISTINCT client) FROM ${windowed} GROUP BY ALL`,
      `${HITS} SELECT w, path, count(*) AS n FROM ${windowed} GROUP BY w, path QUALIFY row_number() OVER (PARTITION BY w ORDER BY n DESC, path) <= 5`,
    ]);
    for (const [index, expected] of answers.entries()) {
      const own = flow.json
        .filter(({ _stream }) => _stream === `select${index + 1}`)
        .map((row) => Object.values(row).slice(1).join());
      expect(own.length).toBeGreaterThan(40);
      expect(own.toSorted()).toEqual(expected.map((row) => row.join()).toSorted());
    }
  },
);

test("a real access log gives the same rows from its file, through a pipe, and tailed", async ({ skip }) => {
  skip(!existsSync(LOG), "../shared/real is absent");
  const sql = `CREATE STREAM hits (time TIMESTAMP) FROM FILE ${sqlString(LOG)} EVENT FORMAT 'combined';
    SELECT count(*) FROM hits OVER TUMBLE INTERVAL 10 SECONDS`;
  const file = await runFlow(sql);
  expect(file.rows.reduce((sum, count) => sum + Number(count), 0)).toBe(9999);
  expect((await runFlow(sql, { args: ["--input=hits=-"], stdin: readFileSync(LOG) })).stdout).toBe(file.stdout);
  const tail = await startFlow(sql, { args: [`--input=hits=tail(${JSON.stringify(LOG)})`] });
  await eventually(() => expect(tail.rows.length).toBeGreaterThan(0.9 * file.rows.length));
  expect((await tail.stop()).stdout).toBe(file.stdout);
});
