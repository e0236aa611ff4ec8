// When the rows of a live source are given, with a replaced clock.
import { expect, test } from "vitest";
import { liveSource, START, simulate } from "../../support/simulation.js";

const COLUMNS = "(ts TIMESTAMP, k INT, text STRING)";
const STREAMS = `CREATE STREAM a ${COLUMNS} FROM NODE 'a'; CREATE STREAM b ${COLUMNS} FROM NODE 'b';\n`;
const iso = (seconds) => new Date(START + 1000 * seconds).toISOString();

async function start(sql) {
  const sources = { a: liveSource(), b: liveSource() };
  const flow = simulate(STREAMS + sql, sources, ["--format=csv"]);
  await sources.a.send();
  /** Lets the clock come to each event. The sender's own timestamps are an hour off. */
  async function send(name, ...events) {
    for (const [seconds, k] of events) {
      await flow.pass(START + 1000 * seconds - flow.now);
      await sources[name].send([flow.now - 3_600_000, `${iso(seconds)},${k},${iso(seconds)}`]);
    }
  }
  const rowsAt = async (seconds) => {
    await flow.pass(START + 1000 * seconds - flow.now);
    return flow.rows.map((row) => row.trim());
  };
  return { flow, send, rowsAt };
}

test.each([
  "SELECT count(*) FROM a GROUP BY date_trunc('minute', ts)",
  "WITH m AS (SELECT date_trunc('minute', ts) AS minute FROM a WHERE k > 0) SELECT count(*) FROM m GROUP BY minute",
  "SELECT count(*) FROM a TIMESTAMP BY text::timestamp GROUP BY time_bucket(INTERVAL '1 minute', text::timestamp)",
  "SELECT count(*) FROM a CROSS JOIN UNNEST([ts]) AS t TIMESTAMP BY t OVER TUMBLE INTERVAL 1 MINUTE",
  "SELECT count(*) FROM TUMBLE(TABLE a, DESCRIPTOR(ts), INTERVAL '1' MINUTE) GROUP BY window_start",
  "SELECT sum(n) FROM (SELECT date_trunc('second', ts) AS s, count(*) AS n FROM a GROUP BY 1) GROUP BY date_trunc('minute', s)",
  "SELECT count(*) FROM a GROUP BY date_trunc('minute', ts), k QUALIFY rank() OVER (PARTITION BY date_trunc('minute', ts) ORDER BY count(*) DESC) = 1",
  "SELECT count(*) FROM a GROUP BY date_trunc('minute', ts), k ORDER BY 1 DESC LIMIT 1",
])("a window's row comes soon after its end, and no sooner: %s", async (sql) => {
  const { flow, send, rowsAt } = await start(sql);
  await send("a", [1, 1], [30, 1], [58, 1]);
  expect(await rowsAt(59.9)).toEqual([]);
  await send("a", [61, 1], [62, 1], [63, 1], [64, 1]);
  expect([await rowsAt(65), flow.stderr]).toEqual([["3"], "listening on 127.0.0.1:1\n"]);
});

test("a window function gives each row once its time has passed, and lead once the next has come", async () => {
  const both = await Promise.all(
    ["lag", "lead"].map((name) => start(`SELECT k, ${name}(k) OVER (ORDER BY ts) FROM a`)),
  );
  for (const { send } of both) await send("a", [1, 1], [2, 2], [3, 3]);
  expect([await both[0].rowsAt(20), await both[1].rowsAt(20)]).toEqual([
    ["1,", "2,1", "3,2"],
    ["1,2", "2,3"],
  ]);
  await both[1].flow.stop();
  expect(await both[1].rowsAt(20)).toEqual(["1,2", "2,3", "3,"]);
});

test("an interval join gives an unmatched row once its partner can no longer come", async () => {
  const { send, rowsAt } = await start(
    "SELECT a.k, b.k AS other FROM a LEFT JOIN b ON a.k = b.k AND b.ts BETWEEN a.ts AND a.ts + INTERVAL '30 seconds'",
  );
  await send("a", [1, 1], [2, 2]);
  await send("b", [5, 2]);
  expect(await rowsAt(30)).toEqual(["2,2"]);
  expect(await rowsAt(60)).toEqual(["2,2", "1,"]);
});

test("a join takes the newest row of the other stream, however old", async () => {
  const { send, rowsAt } = await start("SELECT a.k, b.k AS other FROM a ASOF JOIN b ON a.ts >= b.ts");
  await send("b", [1, 7], [2, 8]);
  await send("a", [100, 1]);
  expect(await rowsAt(130)).toEqual(["1,8"]);
});
