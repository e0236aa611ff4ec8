import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { decodeEntry, encodeEntry } from "../../runtime/checkpoint/journal-entry.js";
import { batchesOf } from "../../runtime/formats/events/batches.js";
import { decodeBatch } from "../../runtime/node/hosted/spool-entries.js";
import { segmentPath, segmentsIn } from "../../runtime/node/hosted/spool-files.js";
import { publish } from "../../server/flows/publication.js";
import { encodeBatch } from "../../server/spools/entries.js";
import { Spool } from "../../server/spools/spool.js";
import { scratch } from "../support/folders.js";
import { times } from "../support/random.js";

const OPTIONS = { durable: true, mostBytes: 40_000, timeoutMillis: 600_000 };
const NEVER = new AbortController().signal;

function openSpool(folder) {
  const spool = new Spool(1, folder, OPTIONS);
  const reader = { receive() {}, tell() {} };
  spool.subscribe(reader, 0);
  return { spool, reader };
}

test("its files are cut and removed even if a sync is always under way; a reader that is behind holds the senders", async () => {
  const folder = scratch();
  const { spool, reader } = openSpool(folder);
  const event = { body: "x".repeat(5000), timestamp: null, nanos: 0, priority: 3, host: "h", attributes: [] };
  const origin = { name: "sender", unit: "event", count: 0 };
  await Promise.all(
    times(20, () => {
      for (const batch of batchesOf(origin, [event])) spool.append(batch);
      return spool.settle();
    }),
  );
  expect(segmentsIn(folder)).toHaveLength(10);
  let hasRoom = false;
  const room = spool.room(NEVER).then(() => (hasRoom = true));
  await new Promise(setImmediate);
  expect(hasRoom).toBe(false);
  spool.saved(reader, spool.news.end);
  await room;
  expect(segmentsIn(folder)).toHaveLength(2);
});

test("after a crash it drops a torn write, and knows the rows that it has", async () => {
  const folder = scratch();
  const rows = (...numbers) => numbers.map((number) => [number, 0, `[${number}]`]);
  const { spool: first } = openSpool(folder);
  await publish(rows(7, 8), 1, first, NEVER);
  appendFileSync(segmentPath(folder, 0), Buffer.from("\xf5rec\xff\x00\x00\x00half", "latin1"));
  const { spool: second } = openSpool(folder);
  await publish(rows(7, 8), 1, second, NEVER);
  expect([second.count, second.news.end]).toEqual([8, first.news.end]);
  await publish(rows(8, 9), 1, second, NEVER);
  const { spool: third } = openSpool(folder);
  expect([third.count, third.news.end]).toEqual([9, second.news.end]);
});

const TEXTS = [
  "",
  "web1",
  "a],[b",
  '"',
  '":',
  ":",
  "\\",
  '\\"],[',
  ',"envelopes":[',
  '{"$float":"1"}',
  "\0\n\x7f\xff",
  "é€\ud800",
  "x".repeat(99),
];
const TIMES = [null, 0, -0, -5, 1_700_000_000_123, 8.64e15, "soon"];

test.each(TEXTS)("its records are the journal's, and give back each header: %j", (text) => {
  for (const [place, timestamp] of [0, 1, 2].flatMap((place) => TIMES.map((time) => [place, time]))) {
    const sent = times(3, (index) => ({
      body: `line ${index}`,
      timestamp: index === place ? timestamp : index,
      nanos: index,
      priority: 3,
      host: index === place ? text : "h",
      attributes: index === place ? [{ key: text, value: text }] : [],
    }));
    const [events] = batchesOf({ name: text, unit: "event", count: 4 }, sent);
    const [own, journal] = [encodeBatch(events), encodeEntry({ inputs: [], events })].map((parts) =>
      Buffer.concat(parts),
    );
    const described = (record) => JSON.parse(record.toString("utf8", 4, 4 + record.readUInt32LE(0)));
    expect(described(own)).toEqual(described(journal));
    for (const read of [decodeBatch(own), decodeBatch(journal), decodeEntry(own).events])
      expect(times(3, (index) => read.layout.flumeEvents.at(index))).toEqual(sent);
  }
});
