// nginx writes each log by the very directive that the stream is given.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { infer } from "../../compiler/infer/index.js";
import { linesOf, read } from "../support/folders.js";
import { eventually, formatClause } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { readRows, runOn } from "../support/reading.js";
import { freePort } from "../support/servers.js";

const UPSTREAM = "$upstream_addr $upstream_status $upstream_response_time";
const DIRECTIVES = {
  main: `log_format  main  '$remote_addr - $remote_user [$time_local] "$request" '
                      '$status $body_bytes_sent "$http_referer" '  # as the package has it
                      '"$http_user_agent" "$http_x_forwarded_for" ${UPSTREAM}';`,
  doubled: String.raw`log_format doubled "$time_iso8601\t$remote_addr:$remote_port\t\"$http_user_agent\"\t$status\t"
      "$request_method $scheme://$host$request_uri ${UPSTREAM} $http_x_forwarded_for";`,
  json: `log_format json escape=json '{"t":$msec,"ip":"$remote_addr","request":"$request","status":$status,"agent":"$http_user_agent",'
      '"for":"$http_x_forwarded_for","upstream":"${UPSTREAM}"}';`,
  none: `log_format none escape=none '\${msec}s $remote_addr $request_method $uri$is_args$args $status ${UPSTREAM} [$http_x_forwarded_for] "$http_user_agent"';`,
  bare: `log_format bare '$time_local $remote_addr $request $status ${UPSTREAM} $http_x_forwarded_for $request_time $http_user_agent';`,
};

const random = randomSource(6);
const MARKS = ["a", " b", '"', '" "', "\\", "\\x22", "é", "[", "]", ", ", " 200 ", "$", "'"];
const SENT = times(150, (n) => ({
  path: `/${random.pick(["own", "passed"])}/${n}`,
  agent: `x${times(random.below(6), () => random.pick(MARKS)).join("")}x`,
  forwarded: random.pick(["192.0.2.1", "192.0.2.1, 2001:db8::2"]),
}));
const logs = {};
const clock = {};

function send(port, { path, agent, forwarded }) {
  const headers = { "user-agent": Buffer.from(agent).toString("latin1"), "x-forwarded-for": forwarded };
  return new Promise((resolve, reject) => {
    request({ host: "127.0.0.1", port, path: `${path}?q=1`, headers }, (answer) => answer.resume().on("end", resolve))
      .on("error", reject)
      .end();
  });
}

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "rtsqlc-"));
  const [port, failing, working] = [await freePort(), await freePort(), await freePort()];
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  const accessLogs = Object.keys(DIRECTIVES).map((name) => `access_log ${name}.log ${name};`);
  const configuration = `daemon off; master_process off; pid nginx.pid; events {} http {
    ${[...temporary, ...Object.values(DIRECTIVES)].join("\n")}
    access_log off;
    upstream both { server 127.0.0.1:${failing} max_fails=0; server 127.0.0.1:${working} backup; }
    server { listen 127.0.0.1:${failing}; return 503; }
    server { listen 127.0.0.1:${working}; return 201; }
    server {
      listen 127.0.0.1:${port}; ${accessLogs.join(" ")}
      location /ready { access_log off; return 200; }
      location /own { return 404; }
      location /passed { proxy_pass http://both; proxy_next_upstream http_503; }
    }
  }`;
  writeFileSync(join(folder, "nginx.conf"), configuration);
  const child = spawn("/usr/sbin/nginx", ["-p", `${folder}/`, "-e", "error.log", "-c", "nginx.conf"], {
    stdio: "inherit",
  });
  try {
    await eventually(() => send(port, { ...SENT[0], path: "/ready" }));
    clock.from = Date.now() - 1000;
    for (const each of SENT) await send(port, each);
    await eventually(() => expect(linesOf(read(folder, "bare.log"))).toHaveLength(SENT.length));
    clock.to = Date.now();
    for (const name of Object.keys(DIRECTIVES)) logs[name] = read(folder, `${name}.log`);
  } finally {
    child.kill();
    rmSync(folder, { recursive: true });
  }
});

test.each(Object.keys(DIRECTIVES))("the log_format %s gives back what was sent", async (name) => {
  const columns = `time TIMESTAMP, client STRING, method STRING, path STRING, query STRING, status INT, agent STRING,
    forwarded_for STRING, upstream_status LIST<INT>, upstream_response_time LIST<DOUBLE>`;
  const select =
    "time, client, method, path, query, status, agent, forwarded_for, upstream_status, cardinality(upstream_response_time)";
  const { rows, stderr } = await readRows(
    formatClause("nginx", { log_format: DIRECTIVES[name] }),
    columns,
    logs[name],
    select,
  );
  expect(stderr).toBe("");
  const outcome = (path) => (path.startsWith("/own") ? [404, null, null] : [201, [503, 201], 2]);
  expect(rows.map((row) => row.slice(1))).toEqual(
    SENT.map(({ path, agent, forwarded }) => [
      "127.0.0.1",
      "GET",
      path,
      "q=1",
      outcome(path)[0],
      agent,
      forwarded,
      ...outcome(path).slice(1),
    ]),
  );
  expect(rows.filter(([time]) => !(Date.parse(time) >= clock.from && Date.parse(time) <= clock.to))).toEqual([]);
});

test.each(["main", "json"])("the log %s is inferred", async (name) => {
  const data = Buffer.from(logs[name]);
  const flow = await runOn(`${(await infer("f", [data])).statement} SELECT status, agent FROM f`, data, [
    "--format=json",
  ]);
  expect(flow.json).toEqual(SENT.map(({ path, agent }) => ({ status: path.startsWith("/own") ? 404 : 201, agent })));
});
