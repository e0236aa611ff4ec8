import { beforeAll, expect, test } from "vitest";
import { bodies, machine } from "../support/flumebase.js";
import { linesOf } from "../support/folders.js";
import { eventually, execute } from "../support/programs.js";
import { times } from "../support/random.js";
import { sendBatch } from "../support/senders.js";
import { openPage } from "./browser.js";
import { classPath, components, startAgent } from "./java.js";

beforeAll(() => void classPath("flume"));

test("Chromium shows a server's flows behind its token, with HTML as text; promtool accepts its metrics", async () => {
  const [html, env] = ["<img src=x onerror=alert(1)>", { FLUMEBASE_TOKEN: "secret" }];
  const server = await machine().server(["--http=0"], { env });
  const port = await server
    .shell([], { env })
    .listen(
      `CREATE STREAM s (x STRING) FROM SOURCE 'collectorSource(0)'; CREATE STREAM "${html}" AS SELECT x FROM s; SELECT 1 FROM s;`,
    );
  await sendBatch(port, bodies(html));
  const url = await server.url();
  const { page, texts, problems } = await openPage(url.replace("//", "//any:secret@"));
  await eventually(async () => expect(await texts("tbody a")).toEqual([expect.stringContaining("Flow 1"), "Flow 2"]));
  await page.getByRole("link", { name: "Flow 1" }).click();
  await eventually(async () => expect(await texts("h1, .rows td:last-child")).toEqual([`flow 1: ${html}`, html]));
  expect([await page.locator("img").count(), problems]).toEqual([0, []]);

  const stdin = await (await fetch(`${url}metrics`, { headers: { authorization: "Bearer secret" } })).text();
  expect(stdin).toContain('rtsql_events_total{flow="2"} 1\n');
  expect(await execute("promtool", ["check", "metrics"], { stdin })).toMatchObject({ code: 0, stderr: "" });
});

test("a Flume agent feeds two flows on one port, and loses nothing to a kill of the server", async () => {
  const [EVENTS, BATCH, args] = [200_000, 100, ["--state=state", "--allow-write=."]];
  const place = machine({});
  const first = await place.server(args);
  const query = (rest) => `SELECT id FROM s WHERE id % 2 = ${rest} INTO SINK 'text("${rest}", "delimited")';`;
  const starter = first.shell(["--set=flumebase.flow.autowatch=false"]);
  const port = await starter.listen(
    `CREATE STREAM s (id INT) FROM SOURCE 'collectorSource(0)'; ${query(0)} ${query(1)}`,
  );
  startAgent(
    components("sources", { spool: { type: "spooldir", spoolDir: "spool", channels: "memory" } }) +
      components("channels", { memory: { type: "memory", capacity: EVENTS } }) +
      components("sinks", {
        flow: { type: "avro", hostname: "127.0.0.1", port, channel: "memory", "batch-size": BATCH },
      }),
    { "spool/in": times(EVENTS, (id) => `${id}\n`).join("") },
  );
  await eventually(() => expect(place.read("0")).not.toBe(""), 120_000);
  await first.stop("SIGKILL");
  await place.server(args);
  const ids = () => linesOf(place.read("0")).concat(linesOf(place.read("1")));
  await eventually(() => expect(new Set(ids()).size).toBe(EVENTS), 120_000);
  // A batch whose OK was lost is sent again.
  expect([0, BATCH]).toContain(ids().length - EVENTS);
});
