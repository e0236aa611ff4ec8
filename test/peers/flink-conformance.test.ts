import { expect, test } from "vitest";
import { compileForFlink } from "../../compiler/index.js";
import { CONFORMANCE, CONFORMANCE_QUERIES, EXAMPLES, REFUSED } from "../support/flink-cases.js";
import { linesOf, ROOT, read } from "../support/folders.js";
import { useFlink } from "./flink.js";

const flink = useFlink();

test.each(CONFORMANCE_QUERIES)("%s gives the expected rows, as the flow does", async (path) => {
  const job = await flink.agrees(read(ROOT, path), { cwd: CONFORMANCE });
  const expected = linesOf(read(ROOT, path.replace(/sql$/, "tsv"))).slice(1);
  expect(Object.values(job)).toEqual([expected.toSorted()]);
});

/** The one that reads Flume has its test with Kafka. */
const OVER_FILES = EXAMPLES.filter((path) => !read(ROOT, path).includes("FROM NODE"));

test.each(OVER_FILES.filter((path) => !REFUSED.has(path)))("%s gives the flow's rows", async (path) => {
  await flink.agrees(read(ROOT, path), { cwd: ROOT });
});

test("a script that posts to a webhook gives the flow's rows to another sink", async () => {
  const script = `
CREATE STREAM hits (time TIMESTAMP, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

WITH bad_minutes AS (
  SELECT count(*) FILTER (WHERE status >= 500) AS failed, count(*) AS total
    FROM hits OVER TUMBLE INTERVAL 1 MINUTE
    HAVING total >= 5 AND failed >= 0.2 * total),
numbered AS (
  SELECT failed, total, row_number() OVER (RANGE INTERVAL 10 MINUTES PRECEDING) AS n FROM bad_minutes)
SELECT failed || ' of ' || total || ' requests failed in the last minute' AS text
  FROM numbered WHERE n = 1
  INTO SINK 'http("http://127.0.0.1:9000/alerts", batch=1)';`;
  await flink.agrees(script, { cwd: ROOT });
});

test("a query with no sink prints its name, its time and its columns", async () => {
  const printed = await flink.run(compileForFlink(read(ROOT, "examples/error-rate.sql"), { folder: ROOT }).sql);
  expect(linesOf(printed.replace(/:\d>/g, ">")).toSorted()).toEqual([
    "select1> +I[2024-03-01T12:00:02, 203.0.113.7, 2, 5432]",
    "select1> +I[2024-03-01T12:00:05, 198.51.100.23, 2, 18428]",
  ]);
});
