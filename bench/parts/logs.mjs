// The same events as JSON Lines, as logfmt, and as JSON inside the lines of CRI and of Docker.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../dist/compiler/index.js";
import { WORK } from "../support/folders.mjs";
import { race, START_UP_EVENTS } from "../support/measure.mjs";
import { atMost } from "../support/targets.mjs";

/** Each format's file has about 200 MB at this size, and the ratios do not change beyond it. */
const MOST_EVENTS = 1_000_000;
const FIELDS = "time TIMESTAMP, level STRING, msg STRING, client STRING, path STRING, status INT, bytes BIGINT";
const LINES = "time TIMESTAMP, stream STRING, message STRING";

function eventAt(index) {
  const millis = new Date(1.7e12 + 10 * index).toISOString().slice(0, -1);
  return {
    time: `${millis}${String((index * 7919) % 1e6).padStart(6, "0")}Z`,
    level: index % 50 === 0 ? "error" : "info",
    msg: index % 50 === 0 ? "the upstream server did not answer" : "request served",
    client: `10.0.${index % 251}.${index % 241}`,
    path: `/items/${(index * 7919) % 5000}`,
    status: index % 50 === 0 ? 503 : 200,
    bytes: (index * 31) % 1e5,
  };
}

const streamOf = ({ level }) => (level === "error" ? "stderr" : "stdout");
const pair = ([key, value]) => `${key}=${String(value).includes(" ") ? `"${value}"` : value}`;
const logfmt = (event) => Object.entries(event).map(pair).join(" ");
const untimed = ({ time, ...rest }) => rest;
const text = (event) => logfmt(untimed(event));
const inCri = (message) => (event) => `${event.time} ${streamOf(event)} F ${message(event)}`;
const inDocker = (message) => (event) =>
  JSON.stringify({ log: `${message(event)}\n`, stream: streamOf(event), time: event.time });
const json = (event) => JSON.stringify(untimed(event));

/** In each, the first file is the JSON that the others are compared with. */
const CONTESTS = [
  {
    columns: FIELDS,
    queries: {
      filter: "SELECT time, client, path, msg FROM s WHERE status >= 500",
      rollup: "SELECT date_trunc('minute', time) AS minute, level, count(*), sum(bytes) FROM s GROUP BY 1, 2",
    },
    files: [
      ["JSON", "'json'", JSON.stringify],
      ["logfmt", "'logfmt'", logfmt],
      ["JSON in CRI", "'cri' PROPERTIES ('message.format' = 'json')", inCri(json)],
    ],
  },
  {
    columns: LINES,
    queries: {
      filter: "SELECT time, message FROM s WHERE stream = 'stderr'",
      rollup: "SELECT date_trunc('minute', time) AS minute, stream, count(*), max(message) FROM s GROUP BY 1, 2",
    },
    files: [
      [
        "JSON",
        "'json'",
        (event) => JSON.stringify({ time: event.time, stream: streamOf(event), message: text(event) }),
      ],
      ["CRI", "'cri'", inCri(text)],
      ["Docker", "'docker'", inDocker(text), "no target"],
    ],
  },
];

function writeEvents(path, count, lineOf) {
  writeFileSync(path, "");
  for (let first = 0; first < count; first += 10_000) {
    const length = Math.min(10_000, count - first);
    appendFileSync(path, Array.from({ length }, (_, index) => `${lineOf(eventAt(first + index))}\n`).join(""));
  }
  return path;
}

export async function logs({ events, rounds }) {
  const targets = [];
  for (const { columns, queries, files } of CONTESTS) {
    const inputs = files.map(([, , lineOf], index) =>
      [START_UP_EVENTS, Math.min(events, MOST_EVENTS)].map((count, size) =>
        writeEvents(join(WORK, `logs-${index}-${size}.txt`), count, lineOf),
      ),
    );
    for (const [name, query] of Object.entries(queries)) {
      const programs = [];
      for (const [index, [, format]] of files.entries()) {
        const flow = join(WORK, `logs-${index}.cjs`);
        const script = `CREATE STREAM s (${columns}) FROM FILE '-' EVENT FORMAT ${format}; ${query}`;
        writeFileSync(flow, (await compile(script)).javascript);
        programs.push(...inputs[index].map((input) => [flow, "--input", `s=${input}`]));
      }
      const runs = race(programs, rounds);
      const seconds = files.map((_, index) => runs[2 * index + 1].cpu - runs[2 * index].cpu);
      console.log(`${name}: ${files.map(([title], index) => `${title} ${seconds[index].toFixed(2)} s`).join(", ")}`);
      for (const [index, [title, , , hasNoTarget]] of [...files.entries()].slice(1)) {
        if (!readFileSync(runs[2 * index + 1].output).equals(readFileSync(runs[1].output)))
          throw new Error(`the ${name} gives other rows on ${title} than on JSON`);
        if (!hasNoTarget)
          targets.push(
            atMost(`CPU time of a ${name} on ${title}, against JSON`, seconds[index] / seconds[0], 2, "times"),
          );
      }
    }
    for (const input of inputs.flat()) rmSync(input);
  }
  return targets;
}
