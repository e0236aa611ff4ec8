// To a join, a rolling row happens at the newest event of its bucket.
import { expect, test } from "vitest";
import { bodies, machine, TIMED, timedRows } from "../../support/flumebase.js";
import { LONG } from "../../support/long-run.js";
import { eventually } from "../../support/programs.js";
import { sendBatch } from "../../support/senders.js";
import { bytesSource, simulate } from "../../support/simulation.js";

const STREAM = `CREATE STREAM t (ts TIMESTAMP, k STRING, n INT) FROM FILE 't' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
  CREATE TABLE keys (k STRING) FROM FILE 'keys';`;
/** Its buckets are 36 seconds wide. */
const FAILURES = "SELECT k, count(*) AS c FROM t WHERE n = 0 GROUP BY k OVER RANGE INTERVAL 1 HOUR PRECEDING";
const successes = (failures) =>
  `SELECT t.k, c FROM t JOIN ${failures} f ON t.k = f.k OVER RANGE INTERVAL 1 MINUTE PRECEDING WHERE n = 1`;
/** All in one bucket. `early` succeeds before its failures, and `late` after its own but before those of `early`. */
const EVENTS = ["1000,early,1", "2000,late,0", "3000,late,0", "4000,late,1", "20000,early,0", "21000,early,0"];

async function rowsOf(select, events = EVENTS) {
  const file = (lines) => bytesSource([Buffer.from(`${lines.join("\n")}\n`)], { twice: true });
  const flow = simulate(`${STREAM} WITH failures AS (${FAILURES}) ${select}`, {
    t: file(events),
    keys: file(["early", "late"]),
  });
  expect([await flow.ended, flow.stderr]).toEqual([0, ""]);
  return flow.rows;
}

test.each([
  "failures",
  "(SELECT k, c + 0 AS c FROM failures WHERE c > 1)",
  "(SELECT k, c FROM failures ORDER BY c)",
  "(SELECT k, c FROM failures LIMIT 9)",
  "(SELECT k, c, row_number() OVER (RANGE INTERVAL 1 DAY PRECEDING) AS r FROM failures HAVING r > 0)",
  "(SELECT k, c FROM failures UNION ALL SELECT k, n FROM t WHERE n = 9)",
  "(SELECT keys.k AS k, c FROM failures JOIN keys ON failures.k = keys.k)",
  "(SELECT k, x AS c FROM failures CROSS JOIN UNNEST(to_list(c)) AS x)",
  "(SELECT k, max(c) AS c FROM failures GROUP BY k OVER RANGE INTERVAL 1 SECOND PRECEDING)",
])("an event does not pair with a count of later ones, in %s", async (failures) => {
  expect(await rowsOf(successes(failures))).toEqual(["4000\tlate\t2"]);
});

test("the row keeps its stamp, and the pair has the time at which it happened", async () => {
  expect((await rowsOf("SELECT * FROM failures")).sort()).toEqual(["0\tearly\t2", "0\tlate\t2"]);
  const before =
    "SELECT f.k, t.k FROM failures f LEFT JOIN t ON t.k = f.k AND n = 1 OVER RANGE INTERVAL 1 MINUTE PRECEDING";
  expect(await rowsOf(before)).toEqual(["3000\tlate\tnull", "21000\tearly\tearly"]);
});

test("an event's nanoseconds do not put it after a row of the same millisecond", async () => {
  const events = ["1970-01-01T00:00:02.000000900Z,x,0", "2000,x,1"];
  expect(await rowsOf(successes("failures"), events)).toEqual(["2000\tx\t1"]);
});

test("the rows of a named flow are joined in the same way", LONG, async () => {
  const shell = (await machine().server()).shell();
  const port = await shell.listen(`${TIMED} \\set flumebase.flow.autowatch=false
    CREATE STREAM failures AS ${FAILURES};\n\\set flumebase.flow.autowatch=true
    ${successes("failures")};`);
  await sendBatch(port, bodies(...EVENTS, "90000,other,2"));
  await eventually(() => expect(timedRows(shell)).toEqual(["4000\tlate\t2"]));
});
