// ORDER BY and LIMIT over a rolling window.
import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { bytesSource, simulate } from "../../support/simulation.js";

const STREAM = `CREATE STREAM s (ts TIMESTAMP, k STRING) FROM FILE 's' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');\n`;
/** Its steps are a second apart. */
const COUNTS = "SELECT k, count(*) AS c FROM s GROUP BY k OVER RANGE INTERVAL 100 SECONDS PRECEDING";
const TOP = "ORDER BY c DESC LIMIT 1";
const OWN_STEP = ["0\tbusy\t2", "2000\trare\t1"];

test.each([
  [`${COUNTS} ${TOP}`, ["0\tbusy\t2", "1000\tbusy\t2", "2000\tbusy\t2"], []],
  [`${COUNTS} ORDER BY c`, OWN_STEP, []],
  [`\\set flumebase.aggregation.continuous.output=false\n${COUNTS} ${TOP}`, OWN_STEP, []],
  [`SELECT * FROM (${COUNTS}) w ${TOP}`, OWN_STEP, ["partial-ranking"]],
  [`SELECT * FROM (${COUNTS} ORDER BY c LIMIT 9) w ${TOP}`, ["0\tbusy\t2", "1000\tbusy\t2", "2000\tbusy\t2"], []],
])("the groups that are ranked in %s", async (select, rows, warnings) => {
  const flow = simulate(STREAM + select, {
    s: bytesSource([Buffer.from("0,busy\n1,busy\n2000,rare\n")], { twice: true }),
  });
  await flow.ended;
  expect(flow.rows).toEqual(rows);
  expect(translate(STREAM + select).warnings.map(({ code }) => code)).toEqual(warnings);
});
