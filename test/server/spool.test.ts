import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { batchesOf } from "../../runtime/formats/events/batches.js";
import { segmentPath, segmentsIn } from "../../runtime/node/hosted/spool-files.js";
import { publish } from "../../server/flows/publication.js";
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
