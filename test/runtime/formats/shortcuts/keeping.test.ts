// What steps keep outside the heap, against an array and a Map.
import { expect, test } from "vitest";
import { BlockCopier } from "../../../../runtime/checkpoint/copier.js";
import { EventBatch } from "../../../../runtime/formats/events/batch.js";
import { InPlace, textIn } from "../../../../runtime/formats/events/in-place.js";
import { Multisets } from "../../../../runtime/operators/aggregates/multisets.js";
import { HashTable } from "../../../../runtime/operators/collections/hash-table.js";
import { hashText } from "../../../../runtime/operators/collections/hashes.js";
import { TextColumn } from "../../../../runtime/operators/collections/text-column.js";
import { LONG, oneIn, sampled } from "../../../support/long-run.js";
import { runFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { readAs } from "../../../support/reading.js";

function inPlace(text, margin) {
  const events = new EventBatch({ name: "f", unit: "line", count: 0 }, Buffer.from("é".repeat(margin) + text));
  return new InPlace(events).moveTo(events, 2 * margin, 2 * margin + text.length);
}

test("a column of text holds what was last put in each slot, and a save what was there then", () => {
  const random = randomSource(1);
  const text = () =>
    times(random.pick([1, 2, 3, 4, 7, 8, 9, 16, 17, 100, 2048, 2049]), () => random.pick("ab")).join("");
  const eitherForm = (value) =>
    value && value !== "é" && random.chance(0.7) ? inPlace(value, random.below(4)) : value;
  const [column, model] = [new TextColumn({ outsideHeap: 0 }), []];
  let [saved, expected] = [];
  for (let round = 0; round < 4000; round++) {
    const [slot, other] = [random.below(Math.min(model.length + 1, 40)), random.below(model.length)];
    const copies = model.length > 0 && random.chance(0.2);
    model[slot] = copies ? model[other] : random.chance(0.9) ? text() : random.pick([null, "", "é"]);
    column.set(slot, copies ? column.inPlace(other) : eitherForm(model[slot]));
    expect(random.chance(0.3) ? column.get(other) : textIn(column.inPlace(other))).toBe(model[other]);
    const guess = random.pick([model[other], text()]);
    expect(column.holds(other, eitherForm(guess))).toBe(guess === model[other]);
    expect(hashText(eitherForm(guess))).toBe(hashText(guess));
    if (round === 2000) [saved, expected] = [column.save(new BlockCopier(), [...model.keys()]), [...model]];
  }
  expect(times(saved.length, (at) => saved.at(at))).toEqual(expected);
});

test("bags count as Maps do, while they grow, shrink and are used again", () => {
  const random = randomSource(2);
  const bags = new Multisets({ outsideHeap: 0 });
  const models = new Map(times(4, () => [bags.open(), new Map()]));
  for (let round = 0; round < 40_000; round++) {
    const [bag, model] = random.pick([...models]);
    const value = random.pick([1, -1, 2 ** 40]) * (1 + random.below(100)) + random.pick([0, 0, 0.5]);
    const emptying = round % 10_000 > 5000 && model.size > 0;
    const [key, count] = emptying ? [...model].map(([each, held]) => [each, -held])[0] : [value, 1 + random.below(3)];
    expect(bags.add(bag, key, count)).toBe(!model.has(key));
    if (model.set(key, (model.get(key) ?? 0) + count).get(key) === 0) model.delete(key);
    if (round % 100 > 0) continue;
    const held = new Map();
    bags.forEach(bag, (each, times) => void held.set(each, times));
    expect([held, bags.sizeOf(bag), bags.countOf(bag, value)]).toEqual([model, model.size, model.get(value) ?? 0]);
    if (random.chance(0.9)) continue;
    bags.discard(bag);
    models.delete(bag);
    models.set(bags.open(), new Map());
  }
});

test("a table finds each slot by its hash, and uses few more slots than it must", () => {
  const random = randomSource(3);
  const [table, model] = [new HashTable(), new Map()];
  let [most, next] = [0, 0];
  for (let round = 0; round < 12_000; round++) {
    if (model.size > 0 && random.chance(round % 4000 < 3000 ? 0.35 : 0.8)) {
      const slot = random.pick([...model.keys()]);
      table.remove(slot);
      model.delete(slot);
      continue;
    }
    const hash = random.below(2000) - 1000;
    const slot = table.add(hash);
    expect([model.has(slot), slot <= Math.min(next, 2 * model.size + 64)]).toEqual([false, true]);
    [most, next] = [Math.max(most, model.set(slot, hash).size), Math.max(next, slot + 1)];
    const found = [];
    for (let each = table.first(hash); each >= 0; each = table.next(each)) found.push(each);
    expect(found.sort()).toEqual([...model.keys()].filter((each) => model.get(each) === hash).sort());
  }
  expect([...table.inUse(new BlockCopier())]).toEqual([...model.keys()].sort((a, b) => a - b));
  expect(next).toBeLessThanOrEqual((8 / 7) * most + 1);
});

test("a window of many rows is ranked whole, and the step after it sees them in that order", async () => {
  const select = `WITH sorted AS (SELECT k, n FROM s GROUP BY k, n OVER TUMBLE INTERVAL 1 SECOND ORDER BY n DESC)
    SELECT k, n, row_number() OVER (PARTITION BY k RANGE INTERVAL 1 MILLISECOND PRECEDING) FROM sorted`;
  const lines = times(18_000, (at) => `${1000 * Math.floor(at / 6000)},${at % 3},${at % 6000}\n`);
  const format = "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't', 'timestamp.format' = 'epoch_ms')";
  const { rows } = await readAs(format, "t TIMESTAMP, k INT, n INT", lines.join(""), { select });
  const window = times(6000, (at) => [(5999 - at) % 3, 5999 - at, 1 + Math.floor(at / 3)].join("\t"));
  expect(rows).toEqual([...window, ...window, ...window]);
});

test("a group is one however its key came: plain, quoted, or beside text that is not ASCII", async () => {
  const lines = ["ab,x", '"ab",x', "ab,é", '"a,b",x', "a\0b,x", "\\N,x", '"\\N",x', ",x", "é,x", '"é",x'];
  const select = "SELECT k, count(*) AS n FROM s GROUP BY k OVER TUMBLE INTERVAL 1 DAY";
  const pieces = [...times(200, () => "ab,x"), ...lines].map((line) => Buffer.from(`${line}\n`));
  const { json } = await readAs("delimited", "k STRING, v STRING", pieces, { select, args: ["--format", "json"] });
  const counts = { ab: 203, "a,b": 1, "a\0b": 1, null: 1, "\\N": 1, "": 1, é: 2 };
  expect(Object.fromEntries(json.map(({ k, n }) => [k, n]))).toEqual(counts);
  expect(json.length).toBe(7);
});

test("a key may have very many parts", LONG, async () => {
  const names = times(1000, (at) => `c${at}`);
  const row = (last) => `${names.map((_, at) => (at === 999 ? last : at)).join(",")}\n`;
  const { rows } = await runFlow(
    `CREATE STREAM s (${names.map((name, at) => `${name} ${at % 2 ? "STRING" : "INT"}`)}) FROM FILE 'f';
     SELECT c999, count(*) FROM s GROUP BY ${names} OVER TUMBLE INTERVAL 1 DAY`,
    { files: { f: row("a") + row("b") + row("a") } },
  );
  expect(rows).toEqual(["a\t2", "b\t1"]);
});

test("a flow gives the same rows where there is no WebAssembly", async () => {
  const files = {
    csv: "1,a\n2\n3,c,d\n",
    quoted: 'x,s,n\n",","a",1\n,\\N,2\n,c,"3"\n',
    json: '{"n":1,"s":"a"}\n{"n":2}\n{"n":3,"s":"c"}\n',
  };
  for (const [path, format] of [
    ["csv", "delimited"],
    ["quoted", "delimited"],
    ["json", "json"],
  ]) {
    const sql = `CREATE STREAM s (n INT, s STRING) FROM FILE '${path}' EVENT FORMAT '${format}'; SELECT * FROM s`;
    expect((await runFlow(sql, { files, nodeArgs: ["--jitless"] })).rows).toEqual(["1\ta", "2\tnull", "3\tc"]);
  }
});

test("max_by and min_by skip NULL on either side, and a tie goes to the earliest event", async () => {
  const { rows } = await readAs(
    "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't')",
    "t TIMESTAMP, path STRING, millis DOUBLE",
    ["3,late,9", "2,early,9", "2,second,9", "4,\\N,99", "5,unknown,", "6,quick,1"]
      .map((line) => `170000000000${line}\n`)
      .join(""),
    {
      select:
        "SELECT max_by(path, millis), min_by(path, millis), max_by(millis, path) FROM s OVER TUMBLE INTERVAL 1 DAY",
    },
  );
  expect(rows).toEqual(["early\tquick\t9"]);
});

test("what max_by ranks by is not calculated for an event that FILTER leaves out", async () => {
  const select = "SELECT count(*), max_by(a, a / b) FILTER (WHERE b != 0) FROM s OVER TUMBLE INTERVAL 1 DAY";
  const { rows, stderr } = await readAs("delimited", "a INT NOT NULL, b INT NOT NULL", "8,4\n9,0\n6,1\n", { select });
  expect([rows, stderr]).toEqual([["3\t6"], ""]);
});

sampled(
  [
    ["nothing", 24, "count(*) FROM s", 100, 0],
    ["distinct values that fit", 64, "count(DISTINCT n) FROM s", 500_000, 0],
    ["distinct values that do not", 32, "count(DISTINCT n) FROM s", 2_000_000, 1],
    ["text that fits", 64, "count(*) FROM s GROUP BY k", 100_000, 0],
    ["text that does not", 32, "count(*) FROM s GROUP BY k", 30_000, 1],
  ],
  oneIn(4),
)("the memory guard counts what is in use outside the heap: %s", async (name, heap, select, count, code) => {
  const padding = name.startsWith("text") ? "x".repeat(code === 0 ? 124 : 1500) : "";
  const flow = await runFlow(
    `CREATE STREAM s (n INT, k STRING) FROM FILE 'f'; SELECT ${select} OVER TUMBLE INTERVAL 1 DAY`,
    { files: { f: times(count, (n) => `${n},${padding}${n}\n`).join("") }, nodeArgs: [`--max-old-space-size=${heap}`] },
  );
  expect([flow.code, flow.stderr.includes("out of memory")], flow.stderr).toEqual([code, code === 1]);
});
