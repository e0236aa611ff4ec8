import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record } from "../support/avro-container.js";
import { linesOf, scratch } from "../support/folders.js";
import { readAs } from "../support/reading.js";
import { startJava } from "./java.js";

test("container files that Java's Avro wrote", async () => {
  const schema = record({
    n: "long",
    at: { type: "long", logicalType: "timestamp-micros" },
    day: { type: "int", logicalType: "date" },
    price: ["null", { type: "bytes", logicalType: "decimal", precision: 30, scale: 4 }],
    id: { type: "string", logicalType: "uuid" },
  });
  const cwd = scratch();
  const args = [JSON.stringify(schema), "null,deflate,snappy,zstandard,bzip2"];
  const java = await startJava("flume", "WriteContainer.java", args, { cwd }).ended;
  expect(java.code, java.stderr).toBe(0);
  const expected = linesOf(java.stdout).map((line) =>
    line.replace(/\d{4}-\d\d-\d\d(?=\t)/, (day) => `${Date.parse(day)}.000000`),
  );
  expect(expected).toHaveLength(4000);

  const columns = "n BIGINT, at TIMESTAMP, day TIMESTAMP, price PRECISE(4), id STRING";
  const read = (codec) => readAs("avro", columns, readFileSync(join(cwd, `${codec}.avro`)));
  for (const codec of ["null", "deflate", "snappy", "zstandard"])
    expect(await read(codec)).toMatchObject({ rows: expected, stderr: "" });
  expect((await read("bzip2")).stderr).toContain("compressed with 'bzip2'");
});
