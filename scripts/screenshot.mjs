// Writes docs/live-view.png, from a flow that reads a made-up access log as it happens. Build first.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { compile } from "../dist/compiler/index.js";

const SECONDS = 90;
const WINDOW_MILLIS = 2000;
const LAG_MILLIS = 40;
const TICKS_PER_SECOND = 10;
const QUERY = `CREATE STREAM hits (time TIMESTAMP, path STRING,
    status INT NOT NULL, ms INT) FROM SOURCE 'stdin'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'time');
CREATE STREAM traffic AS
  SELECT path, count(*) AS requests, max(ms) AS slowest_ms
    FROM hits WHERE status < 400
    GROUP BY path OVER TUMBLE INTERVAL ${WINDOW_MILLIS / 1000} SECONDS;
CREATE STREAM failures AS
  SELECT path FROM hits WHERE status >= 500;`;

const bump = (second, middle, width) => Math.exp(-(((second - middle) / width) ** 2));
const PATHS = [
  { path: "/", rate: (second) => 520 + 70 * Math.sin(second / 9), millis: () => 25 },
  {
    path: "/search",
    rate: (second) => 300 + 330 * bump(second, 55, 11),
    millis: (second) => 70 + 60 * bump(second, 57, 9),
  },
  { path: "/cart", rate: (second) => 170 + second, millis: () => 45 },
  { path: "/checkout", rate: () => 80, millis: (second) => 130 + 150 * bump(second, 62, 6) },
];
/** By the second at which each comes. */
const ODD_LINES = new Map([
  [34, (now) => `${iso(now)},/search,OK,71`],
  [63, (now) => `${iso(now)},/checkout,200,timeout`],
  [78, (now) => `${iso(now - 4300)},/checkout,200,212`],
]);

const iso = (time) => new Date(time).toISOString();
let seed = 1;
function random() {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2_147_483_647;
}

function linesAt(second, now) {
  const hits = PATHS.flatMap(({ path, rate, millis }) =>
    Array.from({ length: Math.round((rate(second) * (0.7 + 0.6 * random())) / TICKS_PER_SECOND) }, () => {
      const failure = random() < 0.1 ? 503 : 404;
      const status = random() < 0.07 ? failure : 200;
      return `${iso(now)},${path},${status},${Math.round(millis(second) * (0.5 - 0.5 * Math.log(random())))}\n`;
    }),
  );
  return hits.join("") + (ODD_LINES.has(second) ? `${ODD_LINES.get(second)(now)}\n` : "");
}

async function feed(input) {
  // A first window that is only partly filled would look like an outage.
  const start = Math.ceil(Date.now() / WINDOW_MILLIS) * WINDOW_MILLIS;
  for (let tick = 0; input.writable; tick++) {
    const due = start + (1000 * tick) / TICKS_PER_SECOND;
    await sleep(Math.max(0, due + LAG_MILLIS - Date.now()));
    input.write(linesAt(tick / TICKS_PER_SECOND, due));
  }
}

async function addressOf(flow) {
  for await (const line of createInterface(flow.stderr)) {
    if (line.startsWith("live view at ")) return line.split(" ").at(-1);
    console.error(line);
  }
  throw new Error("the flow did not start");
}

const folder = mkdtempSync(join(tmpdir(), "rtsqlc-"));
writeFileSync(join(folder, "flow.js"), (await compile(QUERY)).javascript);
const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
// Coloured fringes on text look wrong once the picture is scaled.
const browser = await chromium.launch({ executablePath, args: ["--disable-lcd-text"] });
const flow = spawn(process.execPath, ["flow.js", "--http", "0"], { cwd: folder, stdio: ["pipe", "ignore", "pipe"] });
const ended = once(flow, "exit");
try {
  flow.stdin.on("error", () => {});
  const address = await addressOf(flow);
  void feed(flow.stdin);
  await sleep(1000 * SECONDS);
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, locale: "en-US" });
  await page.goto(address);
  await page.locator("canvas").first().waitFor();
  await page.screenshot({ path: "docs/live-view.png", fullPage: true });
} finally {
  flow.kill();
  await Promise.all([ended, browser.close()]);
  rmSync(folder, { recursive: true });
}
