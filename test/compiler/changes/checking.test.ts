import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { streamFrom } from "../../support/live-scene.js";
import { compileError } from "../../support/programs.js";
import { load } from "../../support/simulation.js";

test.each([
  ["SELECT k, count(*) FROM a GROUP BY k", /2:36: error: GROUP BY needs a window.*end the query with EMIT CHANGES/s],
  ["SELECT k AS _op FROM a EMIT CHANGES", /2:24: error: EMIT CHANGES adds the column _op/],
  ["CREATE ALERT b AS SELECT ts AS _at FROM a", /2:19: error: an alert adds the column _at/],
  ["SELECT k FROM a EMIT CHANGES EVERY INTERVAL n SECONDS", /2:45: error: an interval must be a constant/],
  [
    "SELECT lag(count(*)) OVER (RANGE INTERVAL 1 HOUR PRECEDING) FROM a OVER TUMBLE INTERVAL 1 MINUTE EMIT CHANGES",
    /2:8: error: .* cannot read rows that change.*give its window an ORDER BY/s,
  ],
  [
    "SELECT count(*) FROM a WHERE ts > now() - INTERVAL 1 HOUR OVER SESSION INTERVAL 1 MINUTE EMIT CHANGES",
    /2:\d+: error: .* cannot read rows that change/,
  ],
])("%s", (sql, message) => {
  expect(compileError(streamFrom("NODE 'a'") + sql).message).toMatch(message);
});

test.each([
  ["SELECT k FROM a WHERE n > 5", ["never-resolves"]],
  ["SELECT k FROM a WHERE n > 5 KEEP INTERVAL 1 HOUR", []],
  ["SELECT count(*) FROM a GROUP BY date_trunc('minute', ts) HAVING count(*) = 0", []],
  [
    "SELECT count(*) FROM a GROUP BY k OVER RANGE INTERVAL 1 MINUTE PRECEDING HAVING count(*) = 0",
    ["count-never-zero"],
  ],
])("the warnings of the alert %s are %j", (sql, codes) => {
  expect(translate(`${streamFrom("NODE 'a'")}CREATE ALERT b AS ${sql}`).warnings.map(({ code }) => code)).toEqual(
    codes,
  );
});

test.each(["ts::date = current_date", "ts >= current_date", "ts > now() - INTERVAL '1 day'"])(
  "%s keeps totals, and no rows",
  (test) => {
    const { steps } = load(`${streamFrom("NODE 'a'")}SELECT k, count(*) FROM a WHERE ${test} GROUP BY k EMIT CHANGES`);
    expect(steps.filter(({ remembers }) => remembers).map(({ kind }) => kind)).toEqual(["updatingGroup", "changelog"]);
  },
);
