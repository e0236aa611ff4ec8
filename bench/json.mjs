// The json format beside JSON.parse: user CPU seconds of whole processes, the least of three runs.
import { spawnSync } from "node:child_process";
import { appendFileSync, createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const LINES = 1_000_000;
const COLUMNS = `ts TIMESTAMP, client STRING, "http.path" STRING, "http.status" INT, bytes BIGINT, agent STRING`;
const SELECT = `SELECT client, "http.path" FROM s WHERE "http.status" >= 500`;

function line(n) {
  const http = { method: "GET", path: `/items/${(n * 7919) % 5000}`, status: n % 50 === 0 ? 503 : 200 };
  const agent = `Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101 Firefox/${100 + (n % 30)}.0`;
  const ts = new Date(1.7e12 + 10 * n).toISOString();
  return `${JSON.stringify({ ts, level: "info", client: `10.0.${n % 251}.${n % 241}`, http, bytes: (n * 31) % 1e5, millis: (n % 999) / 10, agent })}\n`;
}

/** The same query by hand, on whole chunks and with no readline. */
async function byHand(path) {
  let rest = "";
  for await (const chunk of createReadStream(path, "utf8")) {
    const lines = (rest + chunk).split("\n");
    rest = lines.pop();
    let rows = "";
    for (const text of lines) {
      const { client, http } = JSON.parse(text);
      if (http.status >= 500) rows += `${client},${http.path}\n`;
    }
    process.stdout.write(rows);
  }
}

function seconds(...args) {
  const report = "data:text/javascript,process.on('exit',()=>console.error(process.cpuUsage().user))";
  const run = () => spawnSync(process.execPath, ["--import", report, ...args], { stdio: ["ignore", "ignore", "pipe"] });
  return (Math.min(...[run(), run(), run()].map(({ stderr }) => Number(stderr))) / 1e6).toFixed(2);
}

async function compare() {
  const { compile } = await import("../dist/compiler/index.js");
  const folder = mkdtempSync(join(tmpdir(), "rtsqlc-"));
  const [data, flow] = [join(folder, "events.jsonl"), join(folder, "flow.js")];
  for (let first = 0; first < LINES; first += 1000) {
    appendFileSync(data, Array.from({ length: 1000 }, (_, index) => line(first + index)).join(""));
  }
  const { javascript } = await compile(`CREATE STREAM s (${COLUMNS}) FROM FILE '-' EVENT FORMAT 'json'; ${SELECT}`);
  writeFileSync(flow, javascript);
  console.log(`flow        ${seconds(flow, "--input", data, "--format", "raw-csv")}`);
  console.log(`JSON.parse  ${seconds(fileURLToPath(import.meta.url), data)}`);
  rmSync(folder, { recursive: true });
}

await (process.argv[2] === undefined ? compare() : byHand(process.argv[2]));
