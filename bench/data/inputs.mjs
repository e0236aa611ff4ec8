// The folder of files that the queries read.
import { execFileSync } from "node:child_process";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inBench, WORK } from "../support/folders.mjs";
import { generateLog } from "./access-log.mjs";
import { COLUMNS, columnsOf, generate } from "./nexmark.mjs";
import { avroFile, csvFile, jsonFile, textFile } from "./writers.mjs";

const SIDE_ROWS = 10_000;

function writeNexmark(folder, options) {
  const streams = {};
  for (const stream of Object.keys(COLUMNS)) {
    const kinds = { csv: csvFile, jsonl: jsonFile, ...(stream === "bid" && { avro: avroFile }) };
    const files = Object.entries(kinds).map(([ending, open]) =>
      open(join(folder, `${stream}.${ending}`), columnsOf(stream)),
    );
    streams[stream] = { files, records: 0 };
  }
  generate(options, (stream, values) => {
    streams[stream].records++;
    for (const file of streams[stream].files) file.write(values);
  });
  for (const file of Object.values(streams).flatMap(({ files }) => files)) file.close();
  writeFileSync(join(folder, "side.csv"), Array.from({ length: SIDE_ROWS }, (_, key) => `${key},${key}\n`).join(""));
  const counts = Object.entries(streams).map(([stream, { records }]) => [stream, records]);
  return { ...Object.fromEntries(counts), side: SIDE_ROWS };
}

function writeLog(folder, options) {
  const file = textFile(join(folder, "access.log"));
  generateLog(options, file.write);
  file.close();
  return { access: options.events };
}

function writeHits(folder, { events, seed }) {
  const fd = openSync(join(folder, "hits.txt"), "w");
  execFileSync(process.execPath, [inBench("data/make-hits.mjs"), events, seed], { stdio: ["ignore", fd, "inherit"] });
  closeSync(fd);
  return { hits: events };
}

/** Each writes files into a folder, and gives how many records each stream has. */
export const SETS = { nexmark: writeNexmark, log: writeLog, hits: writeHits };

/** Writes one set of files, unless it is there. */
export function inputs(set, events, seed = 1) {
  const folder = join(WORK, "nexmark", `${events}-${seed}`);
  // The counts are written last, so a set that was cut short is made again.
  const counts = join(folder, `${set}.counts.json`);
  if (!existsSync(counts)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(counts, JSON.stringify(SETS[set](folder, { events, seed })));
  }
  return { folder, records: JSON.parse(readFileSync(counts, "utf8")) };
}

export const hitsFile = (events, seed) => join(inputs("hits", events, seed).folder, "hits.txt");
