import { expect, test } from "vitest";
import { formatClause } from "../../../support/programs.js";
import { readAs } from "../../../support/reading.js";

test.each([
  [{ "timestamp.year": "2023" }, ["Dec 31 23:59:59", "Jan  1 00:00:01"], "2024-01-01T00:00:01.000Z"],
  [{ "timestamp.zone": "Europe/Paris" }, ["2024-10-27 02:50:00", "2024-10-27 02:10:00"], "2024-10-27T01:10:00.000Z"],
])("a row's time is the same when a filter drops the rows before it (%j)", async (properties, [first, second], t) => {
  const options = { select: "SELECT t FROM s WHERE n = 2", args: ["--format=json"] };
  const flow = await readAs(
    formatClause("delimited", properties),
    "t TIMESTAMP, n INT",
    `${first},1\n${second},2\n`,
    options,
  );
  expect(flow.json).toEqual([{ t }]);
});
