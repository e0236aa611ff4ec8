import { expect, test } from "vitest";
import { textReply } from "../../runtime/connectors/common/net/web-server.js";
import { LIST_PAGE } from "../../runtime/node/live-view/page.js";
import { jsonReply, pageReply } from "../../runtime/node/live-view/replies.js";
import { eventually, execute, sqlName, startFlow } from "../support/programs.js";
import { times } from "../support/random.js";
import { webServer } from "../support/servers.js";
import { openPage } from "./browser.js";

const IMAGE = "<img src=x onerror=alert(1)>";
const SCRIPT = "</script><script>alert(2)</script>";
const COLUMN = "<u onmouseover=alert(3)>sum</u>";
const OUTPUT = "<iframe src=x></iframe>";
const NOON = Date.UTC(2024, 2, 1, 12);

const STREAM = `CREATE STREAM s (t TIMESTAMP, k STRING, n INT NOT NULL, d DOUBLE) FROM SOURCE 'stdin'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't');`;
const SUMS = `${STREAM}
-- ${SCRIPT}
CREATE STREAM ${sqlName(OUTPUT)} AS SELECT k, sum(n) AS ${sqlName(COLUMN)}, max(d) AS top
  FROM s WHERE k != '<embed src=x>' GROUP BY k OVER TUMBLE INTERVAL 10 SECONDS;`;

/** Only events move its time, however slow the machine is. `send` takes events as `[second, k, n, d]`. */
async function watchedFlow(sql, args = []) {
  const flow = await startFlow(sql, {
    args: ["--http", "0", "--set", "flumebase.idle.time=3600000", "--set", "flumebase.slack.time=200", ...args],
  });
  await eventually(() => expect(flow.stderr).toMatch(/live view at \S+\n/));
  const url = /live view at (\S+)/.exec(flow.stderr)[1];
  await eventually(async () => expect((await fetch(`${url}healthz`)).status).toBe(200));
  const line = ([second, k, n, d = "\\N"]) => `${NOON + 1000 * second},${k},${n},${d}\n`;
  return { flow, url, send: (...events) => flow.child.stdin.write(events.map(line).join("")) };
}

const shows = (read, expected) => eventually(async () => expect(await read()).toEqual(expected));

async function expectNoInjection({ page, texts, problems }) {
  expect(await texts("img, iframe, embed, u, [onerror], [onmouseover]")).toEqual([]);
  expect(await page.locator("script").count()).toBe(1);
  expect(problems).toEqual([]);
}

/** How many pixels of each chart have the colour of its first line. */
const inkOfCharts = (page) =>
  page.locator("figure canvas").evaluateAll((canvases) =>
    canvases.map((canvas) => {
      const hue = getComputedStyle(canvas).getPropertyValue("--hue0");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const wanted = [1, 3, 5].map((at) => Number.parseInt(hue.slice(at, at + 2), 16));
      let count = 0;
      for (let at = 0; at < data.length; at += 4)
        if (data[at + 3] === 255 && wanted.every((part, channel) => data[at + channel] === part)) count++;
      return count;
    }),
  );

test("a flow's page shows its query, counts, rows, data errors and charts, and HTML in them stays text", async () => {
  const { url, send } = await watchedFlow(SUMS);
  const view = await openPage(url, { timezoneId: "Asia/Kolkata" });
  const { page, texts, cells } = view;
  await shows(() => texts(".step .count"), ["0", "0", "0", "0", "0"]);
  expect(await page.getByText("No rows yet.").isVisible()).toBe(true);
  expect(await texts("h1")).toEqual([`s → ${OUTPUT}`]);
  expect(await page.title()).toBe(`s → ${OUTPUT} · rtsql`);
  expect(await texts(".query code")).toEqual([SUMS]);
  expect(await texts(".step .title b")).toEqual(["scan", "filter", "aggregate", "project", "output"]);
  expect((await texts(".step .title"))[1]).toContain("<embed src=x>");
  expect(await texts("a[href='../../']")).toEqual([]);

  send([1, IMAGE, 1, 0.5], [2, IMAGE, 2, 1.5], [3, SCRIPT, 40], [4, "<embed src=x>", 9], [11, IMAGE, 7, "<u>"]);
  await shows(() => texts(".step .count"), ["5", "4", "2", "2", "2"]);
  expect(await texts(".step .held")).toEqual(["", "", "1 held", "", ""]);

  // The rejected event gets past the filter, which does not read n.
  send([5, SCRIPT, 100], [12, "a", IMAGE], [21, IMAGE, 1]);
  await shows(() => texts(".step .count"), ["8", "7", "3", "3", "3"]);
  expect(await cells(".rows tr")).toEqual([
    ["time (UTC)", "k", COLUMN, "top"],
    ["2024-03-01 12:00:19.999", IMAGE, "7", "null"],
    ["2024-03-01 12:00:09.999", SCRIPT, "40", "null"],
    ["2024-03-01 12:00:09.999", IMAGE, "3", "1.5"],
  ]);
  expect(await texts(".tile:is(.events, .rows) .note")).toEqual(["8 events read", "3 rows given"]);
  expect(await texts(".tile a")).toEqual(["1", "1", "1"]);
  expect(await texts(".tile.lag .value")).toEqual([expect.stringMatching(/^[\d,]+ d$/)]);
  expect(await texts(".examples .place")).toEqual(["standard input:6", "standard input:7", "standard input:5"]);
  expect(await texts("#late code")).toEqual([`${NOON + 5000},${SCRIPT},100,\\N`]);
  expect(await texts("#late .hint")).toEqual(["--set flumebase.slack.time=6000 would have caught it."]);
  expect(await texts("#rejected code")).toEqual([`${NOON + 12_000},a,${IMAGE},\\N`]);
  expect(await texts("#rejected .reason")).toEqual([`column s.n: '${IMAGE}' is not an INT`]);
  expect(await texts("#badValues .reason")).toEqual(["column s.d: '<u>' is not a DOUBLE"]);

  expect(await texts("figcaption b")).toEqual([COLUMN, "top"]);
  expect(await texts(".legend .entry")).toEqual([IMAGE, SCRIPT]);
  const first = page.locator("figure").first();
  await first.locator(".plot-area").hover({ position: { x: 5, y: 50 } });
  await shows(
    () => first.locator(".tip p").allTextContents(),
    ["2024-03-01 12:00:09.999 UTC", `${IMAGE}3`, `${SCRIPT}40`],
  );
  await expectNoInjection(view);
});

test("the plan has an edge for each input, and each output has its own rows and charts", async () => {
  const { url, send } = await watchedFlow(`${STREAM}
    SELECT k FROM s WHERE n = 1 UNION ALL SELECT k FROM s WHERE n = 2;
    SELECT n, d FROM s WHERE n > 2;`);
  send([0, "one", 1], [0, "two", 2], [0, "three", 3], [0, "five", 5]);
  const { page, texts, cells, problems } = await openPage(url, { colorScheme: "dark" });
  await shows(() => texts(".step .count"), ["4", "1", "1", "1", "1", "2", "2", "2", "2", "2"]);
  const edges = () => page.locator(".edge").evaluateAll((paths) => paths.map(({ dataset }) => dataset.edge));
  await shows(edges, ["1-2", "1-4", "1-8", "2-3", "3-6", "4-5", "5-6", "6-7", "8-9", "9-10"]);
  expect(await texts(".rows td:not(.time)")).toEqual(["two", "one"]);
  expect(await texts("figure")).toEqual([]);

  for (const name of ["select2", "select1", "select2"]) await page.getByRole("button", { name }).click();
  expect((await cells(".rows tbody tr")).map((row) => row.slice(1).join())).toEqual(["5,null", "3,null"]);
  expect(await texts("figcaption")).toEqual(["n", "dno values yet"]);
  expect(await texts(".legend .entry")).toEqual(["mean", "min to max"]);
  // Both rows have one time, so n is a lone point.
  await shows(async () => (await inkOfCharts(page)).map((pixels) => pixels > 0), [true, false]);
  await page.locator(".plot-area").first().hover();
  await shows(() => texts(".tip p"), ["2024-03-01 12:00:00 UTC", "max5", "mean4", "min3"]);
  expect(problems).toEqual([]);
});

test("an update keeps the selection, the scroll position and the chart's readout, and Pause holds it back", async () => {
  const { url, send } = await watchedFlow(`${STREAM} SELECT k, n FROM s`);
  const rows = (from) => times(60, (index) => [from + index, `row${from + index}`, index]);
  send(...rows(0));
  const { page, texts, problems } = await openPage(url);
  const newest = async () => (await texts(".rows td"))[1];
  await shows(newest, "row59");

  const scroller = page.getByRole("group", { name: "Latest rows" });
  await scroller.evaluate((box) => box.scrollTo(0, 100));
  await page.locator(".plot-area").hover();
  await page.getByText("row55").evaluate((cell) => getSelection().selectAllChildren(cell));
  send(...rows(60));
  await shows(() => texts(".step .count"), ["120", "120", "120"]);
  expect(await page.evaluate(() => String(getSelection()))).toBe("row55");
  expect(await page.locator(".tip").isVisible()).toBe(true);

  await page.evaluate(() => getSelection().removeAllRanges());
  await shows(newest, "row119");
  expect(await scroller.evaluate((box) => box.scrollTop)).toBe(100);

  await page.getByRole("button", { name: "Pause" }).click();
  send([120, "row120", 0]);
  await shows(async () => (await (await fetch(`${url}report.json`)).json()).rows, 121);
  expect([await texts(".health"), await newest()]).toEqual([["Paused"], "row119"]);
  await page.getByRole("button", { name: "Resume" }).click();
  await shows(newest, "row120");
  expect(problems).toEqual([]);
});

test("2000 columns of extreme values fit a phone", async () => {
  const { url, send } = await watchedFlow(`${STREAM} SELECT d, ${times(1999, (at) => `n + ${at} AS c${at}`)} FROM s`);
  send([0, "a", 1, 1.7e308], [1, "a", 2, -1.7e308]);
  const { page, texts, problems } = await openPage(url, { viewport: { width: 360, height: 700 } });
  await shows(() => texts(".rows header .note"), ["the first 100 of 2,000 columns, newest first"]);
  await shows(() => texts(".rows td:last-child"), ["100", "99"]);
  expect(await texts(".charts header .note")).toEqual(["8 of 2,000 numeric columns, times in UTC"]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(problems).toEqual([]);
});

/** Which of ten strips of the first chart, from left to right, have any colour. The grid and the labels are grey. */
const inkedStrips = (page) =>
  page
    .locator(".frame")
    .first()
    .evaluate((plot) => {
      const [canvas, area] = [plot.querySelector("canvas"), plot.querySelector(".plot-area")];
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", { willReadFrequently: true });
      copy.drawImage(canvas, 0, 0);
      const width = Math.floor(area.offsetWidth / 10);
      return Array.from({ length: 10 }, (_, strip) => {
        const { data } = copy.getImageData(area.offsetLeft + strip * width, area.offsetTop, width, area.offsetHeight);
        return data.some((red, at) => at % 4 === 0 && data[at + 3] > 20 && data[at + 2] - red > 100) ? "#" : ".";
      }).join("");
    });

test.each([
  ["windows", "SELECT sum(n) AS total FROM s OVER TUMBLE INTERVAL 2 SECONDS"],
  ["groups", "SELECT k, sum(n) AS total FROM s GROUP BY k OVER TUMBLE INTERVAL 2 SECONDS"],
  ["rows", "SELECT n FROM s"],
])("a chart of %s shows two bursts and a lone value with nothing between, and leaves out 1970", async (_, select) => {
  const { url, send } = await watchedFlow(STREAM + select);
  const burst = (from) => times(120, (index) => [from + (index >> 1), "a", index % 7]);
  send([-NOON / 1000, "a", 1], ...burst(0), [1040, "a", 3], ...burst(38 * 60));
  const { page, texts, problems } = await openPage(url);
  await shows(() => inkedStrips(page), "#...#....#");
  expect(await texts(".strays")).toEqual([
    expect.stringMatching(/^Not drawn, .* the rows of 1970-01-01 00:00:0[^ ]* UTC\.$/),
  ]);
  expect(problems).toEqual([]);
});

test("on a phone, long names and the event time are shown whole", async () => {
  const long = (end) => `requests_that_the_checkout_service_answered_with_a_server_error_${end}`;
  const { url, send } = await watchedFlow(`${STREAM} CREATE STREAM ${long("stream")} AS
    SELECT k, min(n) AS ${long("min")}, max(n) AS ${long("max")} FROM s GROUP BY k OVER TUMBLE INTERVAL 1 SECOND`);
  send([0, long("a"), 1], [0, long("b"), 2], [5, "c", 3]);
  const { page, texts, cells } = await openPage(url, { viewport: { width: 360, height: 700 } });
  await shows(() => texts("figcaption b, .legend .entry"), ["a", "b", "min", "max"].map(long));
  expect(await cells(".event-time tbody tr")).toEqual([
    [
      "s",
      expect.stringMatching(/^2024-03-01 12:00:0\d\.\d{3}$/),
      expect.stringMatching(/ d$/),
      "0 ms",
      "200 ms",
      "1 h",
      "1",
    ],
  ]);
  const cutOff = await page
    .locator("figcaption b, .legend .entry, .tabs .name, .event-time td, .event-time .scroller, .rows th")
    .evaluateAll((all) =>
      all
        .filter(
          (each) =>
            each.scrollWidth > each.clientWidth ||
            (!each.closest(".rows") && each.getBoundingClientRect().right > innerWidth),
        )
        .map(({ textContent }) => textContent),
    );
  expect(cutOff).toEqual([]);
});

test("a mark that reverses text is shown as an escape, wherever it comes from", async () => {
  const { url, send } = await watchedFlow(`${STREAM} -- \u202e\r
    CREATE STREAM "out\u202e" AS SELECT k, sum(n) AS "n\u2067" FROM s WHERE k != '\u202e' GROUP BY k OVER TUMBLE INTERVAL 1 SECOND`);
  send([0, "\u202eab", 1], [0, "a", "\u202ecd"], [5, "a", 1]);
  const { page, texts } = await openPage(url);
  await shows(() => texts(".legend .entry, #rejected .reason"), ["\\u202eab", "column s.n: '\\u202ecd' is not an INT"]);
  expect(await page.content()).not.toMatch(/[\u202a-\u202e\u2066-\u2069]|\\u000d/);
});

test("the page names a sink that is down, the rows that wait for it, and what standard error has said", async () => {
  let status = 500;
  const hook = await webServer(() => status);
  const { url, send } = await watchedFlow(`${STREAM} SELECT k FROM s`, [
    `--output=${hook.url}`,
    "--set=flumebase.stall.time=600000",
  ]);
  send([0, "a", 1], [0, "b", 1]);
  const { texts } = await openPage(url);
  const down = `http("${hook.url}") is down: it answers 500`;
  await shows(
    () => texts(".health, .notice, .undelivered .value, .output .details, .messages p"),
    ["Degraded", `${down}. Its rows wait.`, "2", `to http("${hook.url}")`, expect.stringContaining(`warning: ${down}`)],
  );
  status = 200;
  await shows(() => texts(".health, .notice, .undelivered .value"), ["Live", "", "0"]);
  expect((await texts(".messages p"))[0]).toContain("is back after");
});

test("when the flow ends, its last figures stay and are marked as stale", async () => {
  const { flow, url, send } = await watchedFlow(`${STREAM} SELECT k FROM s`);
  send([0, "last", 1]);
  const { page, texts } = await openPage(url);
  await shows(() => texts(".rows td"), ["2024-03-01 12:00:00.000", "last"]);
  expect(await texts(".health, .notice")).toEqual(["Live", ""]);

  await flow.stop();
  const notice = /^The flow does not answer; it may have ended\. These figures are from [\d:]{8} UTC\./;
  await shows(() => texts(".health, .notice"), ["Stale", expect.stringMatching(notice)]);
  expect(await page.locator("main").evaluate((main) => getComputedStyle(main).filter)).toBe("grayscale(1)");
  expect(await texts(".rows td")).toEqual(["2024-03-01 12:00:00.000", "last"]);
});

/** Serves the real page at every folder, and `replies[path]` elsewhere, to the user ann. */
async function mockServer(replies) {
  const { port } = await webServer(({ request: { url, headers } }) => {
    if (headers.authorization !== `Basic ${btoa("ann:secret")}`) return [401, "", { "www-authenticate": "Basic" }];
    const report = replies[`${url}report.json`];
    const isList = report?.status === 200 && "flows" in JSON.parse(report.body);
    const reply = url.endsWith("/")
      ? pageReply(isList ? LIST_PAGE : undefined)
      : (replies[url] ?? textReply(404, "there is no such page"));
    return [reply.status, reply.body, { ...reply.headers, "content-type": reply.type }];
  });
  return `http://ann:secret@127.0.0.1:${port}/`;
}

async function reportOf(sql) {
  const { url } = await watchedFlow(sql);
  return (await fetch(`${url}report.json`)).json();
}

test("a server's list follows its flows and links to each, behind a password in the address", async () => {
  const report = await reportOf(`${STREAM} SELECT k FROM s`);
  const replies = { "/report.json": jsonReply({ now: NOON, flows: [] }), "/flows/7/report.json": jsonReply(report) };
  const view = await openPage(await mockServer(replies));
  const { page, texts, cells } = view;
  await page.getByText("No flows are running").waitFor();

  const summary = {
    ...report,
    beats: [1000, 2000].map((eventsPerSecond) => ({ time: NOON, eventsPerSecond, rowsPerSecond: 0 })),
    lagMillis: 2500,
    undelivered: 40,
    late: { count: 3, examples: [] },
    rejected: { count: 1234, examples: [] },
  };
  const flows = [
    {
      id: 7,
      name: IMAGE,
      query: `SELECT '${SCRIPT}'`,
      watchers: 2,
      restarts: 0,
      failedAt: null,
      trouble: null,
      summary,
    },
    {
      id: 9,
      name: null,
      query: "SELECT k FROM s",
      watchers: 0,
      restarts: 1,
      failedAt: null,
      trouble: COLUMN,
      summary: null,
    },
    {
      id: 10,
      name: null,
      query: "SELECT n FROM s",
      watchers: 0,
      restarts: 3,
      failedAt: NOON + 5,
      trouble: "the disk is full",
      summary: null,
    },
  ];
  replies["/report.json"] = jsonReply({ now: NOON, flows });
  await shows(
    () => cells("tbody tr"),
    [
      [`Flow 7${IMAGE}`, `SELECT '${SCRIPT}'`, "Healthy", "1,500", "2.5 s", "40", "3", "1,234", "0", "2"],
      ["Flow 9", "SELECT k FROM s", COLUMN, "–", "–", "–", "–", "–", "1", "0"],
      [
        "Flow 10",
        "SELECT n FROM s",
        "Failed at 2024-03-01 12:00:00 UTC: the disk is full",
        "–",
        "–",
        "–",
        "–",
        "–",
        "3",
        "0",
      ],
    ],
  );
  expect(await page.locator(".sparkline .line").first().getAttribute("d")).toBe("M0 50 100 0");
  expect(await page.getByText("No flows are running").isVisible()).toBe(false);
  expect(await texts(".masthead .health")).toEqual(["2 unhealthy"]);
  await expectNoInjection(view);

  await page.getByRole("link", { name: "Flow 7" }).click();
  await shows(() => texts("h1"), ["s → select1"]);
  replies["/report.json"] = jsonReply({ now: NOON, flows: flows.slice(1) });
  await page.getByRole("link", { name: "← Flows" }).click();
  await shows(() => texts("tbody a"), ["Flow 9", "Flow 10"]);
  expect(view.problems).toEqual([]);
});

test("the page gives the reason for a refusal, keeps asking, and follows a flow that is started anew", async () => {
  const [first, second] = [await reportOf(`${STREAM} SELECT k FROM s`), await reportOf(SUMS)];
  const replies = { "/report.json": textReply(503, `it is starting ${IMAGE}`) };
  const { texts } = await openPage(await mockServer(replies));
  await shows(() => texts(".health, .notice"), ["Waiting", `No report: it is starting ${IMAGE}. Trying again…`]);

  replies["/report.json"] = jsonReply({ ...first, trouble: "it is stopping" });
  await shows(() => texts(".health, .notice"), ["Unhealthy", "The flow is not healthy: it is stopping."]);

  replies["/report.json"] = jsonReply(second);
  await shows(() => texts(".health, .notice, .query code"), ["Live", "", SUMS]);
  expect(await texts(".stale")).toEqual([]);
});

test("promtool accepts the metrics of a flow whose outputs have awkward names", async () => {
  const names = ['a"b', "back\\slash\\", "two\nlines", "} 1 # {zoë=☃"];
  const outputs = names.map(
    (name) => `CREATE STREAM ${sqlName(name)} AS SELECT count(*) AS c FROM s OVER TUMBLE INTERVAL 1 SECOND;`,
  );
  const { url, send } = await watchedFlow(STREAM + outputs.join("\n"));
  send([0, "a", 1], [5, "a", 1]);
  const metrics = async () => (await fetch(`${url}metrics`)).text();
  await shows(
    async () => (await metrics()).match(/^rtsql_rows_total.*/gm),
    ['a\\"b', "back\\\\slash\\\\", "two\\nlines", "} 1 # {zoë=☃"].map(
      (label) => `rtsql_rows_total{output="${label}"} 1`,
    ),
  );
  const { code, stdout, stderr } = await execute("promtool", ["check", "metrics"], { stdin: await metrics() });
  expect({ code, said: stdout + stderr }).toEqual({ code: 0, said: "" });
});
