// The sinks for Alertmanager and Prometheus, against the real ones.
import { expect, test } from "vitest";
import { scratch } from "../support/folders.js";
import { feed, LIVE, metricsUrl } from "../support/notifying.js";
import { eventually, execute, launch, startFlow } from "../support/programs.js";
import { freePort, webServer } from "../support/servers.js";
import { ALWAYS, site } from "../support/state.js";

const getJson = async (url) => (await fetch(url)).json();

async function startPeer(program, port, config, ...args) {
  const cwd = scratch({ "config.yml": JSON.stringify(config) });
  const peer = launch(program, ["--config.file=config.yml", `--web.listen-address=127.0.0.1:${port}`, ...args], {
    cwd,
  });
  await eventually(async () => expect((await fetch(`http://127.0.0.1:${port}/-/ready`)).status, peer.stderr).toBe(200));
  return peer;
}

test("Alertmanager has an alert while it fires, across a restart of either, and tells its receiver", async () => {
  const [port, receiver] = [await freePort(), await webServer()];
  const config = {
    route: { receiver: "hook", group_by: ["..."], group_wait: "0s", group_interval: "1s" },
    receivers: [{ name: "hook", webhook_configs: [{ url: receiver.url, send_resolved: true }] }],
  };
  const startManager = () =>
    startPeer("prometheus-alertmanager", port, config, "--storage.path=data", "--cluster.listen-address=");
  const alerts = () => getJson(`http://127.0.0.1:${port}/api/v2/alerts`);
  const has = (...expected) =>
    eventually(async () => {
      const all = await alerts();
      expect(all.sort((a, b) => a.annotations.total - b.annotations.total)).toMatchObject(expected);
    });
  const labels = (host) => ({ alertname: "busy", the_host: host, severity: "critical", alertname_2: "own" });
  const alert = (host, total) => ({ labels: labels(host), annotations: { total } });

  const manager = await startManager();
  const place = await site(
    `${LIVE} CREATE ALERT busy AS SELECT host AS "the host", 'critical' AS severity, 'own' AS alertname, sum(n) AS total
      FROM s GROUP BY host HAVING total > 0 INTO SINK 'alertmanager("http://127.0.0.1:${port}", resend=1)'`,
    {},
    [ALWAYS],
  );
  const began = Date.now();
  const first = place.start();
  feed(first, 'é"a,1', "\\N,2");
  await has(alert('é"a', "1"), alert("NULL", "2"));
  const [{ startsAt, endsAt }] = await alerts();
  expect(Date.parse(startsAt)).toBeGreaterThanOrEqual(began - 1000);
  await eventually(async () => expect((await alerts()).every((each) => each.endsAt > endsAt)).toBe(true));

  feed(first, 'é"a,-1', "\\N,3");
  await has(alert("NULL", "5"));
  const told = () => receiver.taken.flatMap(({ body }) => JSON.parse(body).alerts);
  await eventually(() =>
    expect(told()).toContainEqual(expect.objectContaining({ status: "resolved", labels: labels('é"a') })),
  );
  expect(first.stderr).toBe("");

  await manager.stop("SIGKILL");
  const second = await startManager();
  await has({ ...alert("NULL", "5"), startsAt });

  await first.stop("SIGKILL");
  await second.stop("SIGKILL");
  await startManager();
  const resumed = place.start();
  await has({ ...alert("NULL", "5"), startsAt });
  feed(resumed, "\\N,-5");
  await has();
});

test("promtool accepts the page, and Prometheus has the rows until they go", async () => {
  const flow = await startFlow(`CREATE STREAM s (host STRING, n INT) FROM SOURCE 'stdin()' EVENT FORMAT 'json';
    CREATE STREAM web AS SELECT host AS "1 host", sum(n) AS total, avg(n) AS "mean n" FROM s GROUP BY host HAVING total > 0
    EMIT CHANGES INTO SINK 'prometheus(0)'`);
  const url = new URL(await metricsUrl(flow));
  const hosts = ["plain", 'a"b\\c\nd} 1\n# é😀\r'];
  feed(flow, ...hosts.map((host, n) => JSON.stringify({ host, n: n + 1 })));

  const port = await freePort();
  const job = { job_name: "flow", scrape_interval: "500ms", static_configs: [{ targets: [url.host] }] };
  await startPeer("prometheus", port, { scrape_configs: [job] }, "--storage.tsdb.path=data");
  const has = (...expected) =>
    eventually(async () => {
      const { data } = await getJson(`http://127.0.0.1:${port}/api/v1/query?query=sort(web_total)`);
      expect(data.result.map(({ metric, value }) => [metric._1_host, value[1]])).toEqual(expected);
    });
  await has([hosts[0], "1"], [hosts[1], "2"]);
  const stdin = await (await fetch(url)).text();
  expect(await execute("promtool", ["check", "metrics"], { stdin })).toMatchObject({ code: 0, stderr: "" });
  feed(flow, JSON.stringify({ host: hosts[0], n: -1 }));
  await has([hosts[1], "2"]);
});
