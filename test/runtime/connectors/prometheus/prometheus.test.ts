import { expect, test } from "vitest";
import { labelNames, labelValue } from "../../../../runtime/connectors/common/delivery/labels.js";
import { feed, LIVE, metricsUrl, SUMS } from "../../../support/notifying.js";
import { eventually, runFlow, startFlow } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { ALWAYS, site } from "../../../support/state.js";

const SERVED = "EMIT CHANGES INTO SINK 'prometheus(0)'";

async function samplesOf(flow) {
  const text = await (await fetch(await metricsUrl(flow))).text();
  return text.split("\n").filter((line) => !/^(?:#|rtsql_\S+ 0$|$)/.test(line));
}
const serves = (flow, ...samples) =>
  eventually(async () => expect((await samplesOf(flow)).sort()).toEqual(samples.sort()), 10_000);

test("keys are labels, a row's series goes with it, and a restart with --state brings the others back", async () => {
  const place = await site(`${LIVE} CREATE STREAM web AS ${SUMS} ${SERVED}`, {}, [ALWAYS]);
  const flow = place.start();
  expect(await metricsUrl(flow)).toMatch(/^http:\/\/127\.0\.0\.1:/);
  feed(flow, "a,1", 'q"x,2', "\\N,3");
  await serves(flow, 'web_total{host="a"} 1', 'web_total{host="q\\"x"} 2', 'web_total{host="NULL"} 3');
  feed(flow, 'q"x,-2', "\\N,-3", "a,4");
  await serves(flow, 'web_total{host="a"} 5');
  await flow.stop();
  await serves(place.start(), 'web_total{host="a"} 5');
});

test("each type has its place, and queries share a port", async () => {
  const flow = await startFlow(`${LIVE}
    SELECT 'x' AS env, sum(n) > 0 AS up, to_timestamp(max(n)) AS last, avg(n) AS mean, nullif(max(n), 2) AS none,
      CAST('-Infinity' AS DOUBLE) AS low FROM s ${SERVED};
    SELECT DISTINCT host FROM s EMIT CHANGES INTO SINK 'prometheus(0, prefix="seen")';
    CREATE ALERT busy AS SELECT host, 'page' AS severity, sum(n) AS total, sum(n) || '!' AS summary FROM s GROUP BY host
      INTO SINK 'prometheus(0)'`);
  feed(flow, "a,1", "a,2");
  await serves(
    flow,
    ...['up{env="x"} 1', 'last{env="x"} 2', 'mean{env="x"} 1.5', 'low{env="x"} -Inf', 'seen_present{host="a"} 1'],
    ...['busy_firing{host="a",severity="page"} 1', 'busy_total{host="a",severity="page"} 3'],
  );
});

test.each([
  "SELECT date_trunc('minute', ts) AS minute, host, count(*) AS n FROM s GROUP BY ALL",
  "SELECT window_start() AS began, host, count(*) AS n FROM s GROUP BY host OVER TUMBLE INTERVAL 1 MINUTE",
])("of %s only the latest window is served", async (select) => {
  const flow = await startFlow(`CREATE STREAM s (ts TIMESTAMP, host STRING) FROM SOURCE 'stdin()'
    EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts'); ${select} ${SERVED}`);
  feed(flow, "1000,a", "2000,b", "61000,a", "62000,a");
  await serves(flow, 'n{host="a"} 2');
});

test("series past the limit are counted, and reported once", async () => {
  const flow = await startFlow(`${LIVE} ${SUMS} EMIT CHANGES INTO SINK 'prometheus(0, maxSeries=2)'`);
  feed(flow, ...times(5, (n) => `h${n},1`));
  const expected = ['total{host="h0"} 1', 'total{host="h1"} 1', 'rtsql_sink_dropped_series{query="select1"} 3'];
  await serves(flow, ...expected);
  await serves(flow, ...expected);
  await flow.stop();
  expect(flow.stderr.match(/3 series of select1 are not served, being over the limit of 2/g)).toHaveLength(1);
});

test("--allow guards the port", async () => {
  const flow = await startFlow(`${LIVE} ${SUMS} ${SERVED}`, { args: ["--allow", "192.0.2.1"] });
  expect((await fetch(await metricsUrl(flow))).status).toBe(403);
});

test("two metrics of one name are refused, and an input that ends unscraped is explained", async () => {
  expect(await runFlow(`${LIVE} ${SUMS} ${SERVED}; ${SUMS} ${SERVED}`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("two metrics called total"),
  });
  expect(await runFlow(`${LIVE} ${SUMS} ${SERVED}`)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("the input ended before its rows were scraped"),
  });
});

test("any names become valid and distinct, and long values stay apart", () => {
  const names = labelNames(["a b", "a-b", "a_b_2", "1st", "__name__", "é", "ü", "", "alertname"], ["alertname"]);
  expect(names.filter((name) => !/^(?!__)[a-z_]\w*$/i.test(name))).toEqual([]);
  expect(new Set([...names, "alertname"]).size).toBe(10);
  const [one, other] = ["1", "2"].map((end) => labelValue("x".repeat(5000) + end, { kind: "STRING" }));
  expect([one.length < 1100, one === other]).toEqual([true, false]);
});

test("the first rows of an order, with a struct among their columns, are served", async () => {
  const flow = await startFlow(`${LIVE}
    SELECT host, {'n': sum(n)} AS detail, sum(n) AS total FROM s GROUP BY host ORDER BY total DESC LIMIT 1 ${SERVED}`);
  feed(flow, "a,1", "b,2");
  await serves(flow, 'total{host="b",detail="{\\"n\\":2}"} 2');
  feed(flow, "a,2");
  await serves(flow, 'total{host="a",detail="{\\"n\\":3}"} 3');
});
