import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SETS } from "../bench/data/inputs.mjs";
import { columnsOf, generate, START } from "../bench/data/nexmark.mjs";
import { checkedFigures } from "../bench/report/figures.mjs";
import { peerTargets } from "../bench/report/targets.mjs";
import { sameRows } from "../bench/rows/compare.mjs";
import { scratch } from "./support/folders.js";
import { LONG } from "./support/long-run.js";

describe("the generator", () => {
  const streams = { person: [], auction: [], bid: [] };
  const times = [];
  generate({ events: 50_000, seed: 1 }, (stream, values) => {
    const event = Object.fromEntries(columnsOf(stream).map(({ name }, index) => [name, values[index]]));
    streams[stream].push(event);
    times.push(event.dateTime);
  });
  const mean = (stream, measure) =>
    streams[stream].reduce((sum, event) => sum + measure(event), 0) / streams[stream].length;

  test("writes files that depend on the seed alone", LONG, () => {
    const [first, again, other] = [1, 1, 2].map((seed) => {
      const folder = scratch();
      for (const write of Object.values(SETS)) write(folder, { events: 500, seed });
      return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "latin1")]));
    });
    expect(again).toEqual(first);
    expect(Object.keys(first).filter((name) => other[name] === first[name])).toEqual(["side.csv"]);
  });

  test("gives people, auctions and bids as 1:3:46, in order, at 10,000 a second", () => {
    expect(Object.values(streams).map((events) => events.length)).toEqual([1000, 3000, 46_000]);
    expect(times).toEqual(times.map((_, index) => START + Math.floor(index / 10)));
  });

  test.each([
    ["person", 200, 1, ["name", "emailAddress", "creditCard", "city", "state", "extra"]],
    ["auction", 500, 6, ["itemName", "description", "extra"]],
    ["bid", 100, 4, ["extra"]],
  ])("pads a %s to %i bytes on average", (stream, size, numbers, texts) => {
    const sizeOf = (event) => 8 * numbers + texts.map((name) => event[name]).join("").length;
    expect(mean(stream, sizeOf) / size).toBeCloseTo(1, 1.7);
  });

  test("has hot sellers, auctions, bidders and channels", () => {
    expect(mean("auction", ({ seller }) => seller % 100 === 0)).toBeCloseTo(0.75, 1);
    expect(mean("bid", ({ auction }) => auction % 100 === 0)).toBeCloseTo(0.5, 1);
    expect(mean("bid", ({ bidder }) => bidder % 100 === 1)).toBeCloseTo(0.75, 1);
    expect(mean("bid", ({ channel }) => channel.startsWith("channel-"))).toBeCloseTo(0.5, 1);
  });
});

describe("the comparison of rows", () => {
  function compare(left, right) {
    const folder = scratch({ left, right });
    return sameRows(["left", "right"].map((name) => ({ name, path: join(folder, name) })));
  }

  test("ignores order, and how a value is written", () => {
    const left = "1\t2.500\t2024-01-15T18:57:00.100Z\n2\t30.000\t2024-01-15T18:57:10.000Z\n";
    expect(compare(left, '2,3E+1,"2024-01-15 18:57:10"\n1,2.5,2024-01-15 18:57:00.1\n').rows).toBe(2);
  });

  test.each([
    ["a digit", "a,10\n", "a,1\n"],
    ["a fraction", "1.05\n", "1.5\n"],
    ["an exponent", "1.5E+3\n", "1.5E+4\n"],
    ["an address", "10.0.1.20\n", "10.0.1.2\n"],
    ["a millisecond", "2024-01-15 18:57:00.001\n", "2024-01-15 18:57:00.01\n"],
    ["where a field ends", "ab,c\n", "a,bc\n"],
    ["values that changed rows", "a,1\nb,2\n", "a,2\nb,1\n"],
    ["which row is repeated", "a\na\na\nb\n", "a\nb\nb\nb\n"],
    ["a missing row", "a\nb\n", "a\n"],
  ])("notices %s", (_, left, right) => {
    expect(() => compare(left, right)).toThrow("the rows differ");
  });

  test("shows the one row that differs among many", () => {
    const rows = Array.from({ length: 200_000 }, (_, index) => `row,${index}\n`);
    expect(() => compare(rows.join(""), rows.with(150_000, "odd,1\n").reverse().join(""))).toThrow(
      /gave 200000\n {2}only left: row,150000\n {2}only right: odd,1$/,
    );
  });

  test("refuses no rows, and half a row", () => {
    expect(() => compare("", "")).toThrow("left gave no rows");
    expect(() => compare("a\n", "a\nb")).toThrow("in the middle of a row");
  });

  test("skips a header, and reads the finished parts in a folder", () => {
    const folder = scratch({ whole: "name\na\nb\n", "parts/1": "b\n", "parts/2": "a\n", "parts/.3": "c\n" });
    expect(sameRows([{ path: join(folder, "whole"), hasHeader: true }, { path: join(folder, "parts") }]).rows).toBe(2);
  });
});

describe("the targets", () => {
  const run = (seconds, megabytes = 0) => ({ wall: seconds, cpu: seconds, megabytes });
  const flow = { hash: "x", runs: [run(3, 50), run(9, 50), run(2, 50)], starts: [run(1)], tenths: [run(1.2, 25)] };
  const task = (others) => ({ records: 1000, tenthRecords: 100, engines: { flow, ...others } });
  const flink = (seconds, hash = "x") => task({ flink: { hash, runs: [run(10 + seconds, 500)], starts: [run(10)] } });

  test("come from medians, less start-up", () => {
    const targets = peerTargets(checkedFigures({ tasks: { "q0.csv": flink(64), "q1.csv": flink(1) } }));
    expect(targets).toMatchObject([
      { label: expect.stringContaining("geometric mean"), value: expect.closeTo(4), met: false },
      { label: "Events a CPU second against Flink", value: 0.5, met: false, misses: ["q1.csv"] },
      { label: "Peak memory against Flink", value: 0.1, met: true },
      { label: "Ten times the input: time an event", value: expect.closeTo(1), met: true },
      { label: "Ten times the input: peak memory", value: 2, met: false },
    ]);
  });

  test("count no task whose rows no other engine has given", () => {
    expect(checkedFigures({ tasks: { "q0.csv": task({}), "q1.csv": flink(1, "y") } })).toEqual([]);
  });
});
