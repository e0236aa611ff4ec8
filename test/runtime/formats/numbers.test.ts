// Integers as programs write them once a column has held a fraction or a gap.
import { expect, test } from "vitest";
import { formatClause } from "../../support/programs.js";
import { readAs } from "../../support/reading.js";
import { readValues } from "../../support/times.js";

test.each(["INT", "BIGINT"])("a fraction of zeros is no fault in a column of %s", async (type) => {
  const texts = ["200.0", "-7.00", "200.", "0.000", "1234.000", "1.0000", "-0.0"];
  expect(await readValues(type, texts)).toEqual({ values: [200, -7, 200, 0, 1234, 1, 0], stderr: "" });
  expect((await readValues(type, ["200.5", "2.01", ".0", "1.2E+5", "2.0.0"])).values).toEqual(Array(5).fill(null));
});

test("such an integer keeps every digit, and its type's range", async () => {
  const { rows, stderr } = await readAs("delimited", "a BIGINT, b INT", "9007199254740993.0,2147483648.0\n");
  expect([rows, stderr]).toEqual([["9007199254740993\tnull"], expect.stringContaining("declare the column as BIGINT")]);
});

test("1.000 is an integer only once the decimal separator is known", async () => {
  const read = (properties) => readAs(formatClause("delimited", { delimiter: ";", ...properties }), "n INT", "1.000\n");
  expect(await read({})).toMatchObject({ rows: ["null"], stderr: expect.stringContaining("if it means 1000") });
  expect((await read({ "decimal.separator": "," })).rows).toEqual(["1000"]);
  expect((await read({ "decimal.separator": "." })).rows).toEqual(["1"]);
});
