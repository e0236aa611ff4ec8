// Records with quotes, or with their fields in another order, are read alike by the kernel and by the splitter.
import { expect, test, vi } from "vitest";
import { NameSearch } from "../../../../runtime/formats/delimited/name-search.js";
import { PlainRows } from "../../../../runtime/formats/delimited/plain-rows.js";
import { Table } from "../../../../runtime/formats/delimited/table.js";
import { EventBatch } from "../../../../runtime/formats/events/batch.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { randomSource, times } from "../../../support/random.js";
import { readAs } from "../../../support/reading.js";

const batchOf = (text) => new EventBatch({ name: "f", unit: "line", count: 0 }, Buffer.from(text, "latin1"));
const COLUMNS = ["a", "b", "c"].map((name) => [name, "STRING"]);

/** Null if the rows refuse it. */
function written(table, text, add) {
  const source = batchOf(text);
  const rows = new PlainRows(table.declared, source);
  if (add(rows) === false) return null;
  const events = rows.toBatch((bytes, layout) => source.reshaped(bytes, layout));
  const { hidden, marks, flaws } = events.layout;
  return { text: events.next() && events.body(), hidden, marks: marks && [...marks], flaws };
}

sampled(
  [
    [",", null, {}],
    [",", ["c", "x", "a", "b"], {}],
    [";", ["b", "a"], {}],
    [";", null, { quote: "" }],
    [" ", ["a", "b", "c"], { delimiters: [" "], nullSequence: "" }],
    [",", null, { quote: "'", nullSequence: "x" }],
  ],
  oneIn(3),
)("the kernel writes what the splitter would, with '%s', the header %j and %j", (delimiter, header, properties) => {
  const random = randomSource(1);
  const table = new Table(
    { columns: COLUMNS, delimiters: [",", ";"], nullSequence: "\\N", ...properties },
    { delimiter, header },
  );
  const quote = properties.quote || '"';
  const pieces = ["x", "x", "\\N", "y".repeat(14), "z".repeat(15), ",", ";", " ", "\r", "\xff", quote, quote + quote];
  const content = () => times(random.below(4), () => random.pick(pieces)).join("");
  const field = () => (random.chance(0.5) ? quote + content().replaceAll(quote, quote + quote) + quote : content());
  let taken = 0;
  for (let round = 0; round < 6000; round++) {
    const record = times(table.width + random.pick([-1, 0, 0, 0, 0, 1]), field).join(delimiter);
    // What follows an event must not complete it.
    const text = record + random.pick(["", quote, quote + delimiter]);
    const quickly = written(table, text, (rows) => rows.addUsual(table, 0, record.length));
    if (quickly === null) continue;
    taken++;
    table.splitter.splitEvent(text, 0, record.length);
    expect(quickly, record).toEqual(written(table, text, (rows) => rows.add(table, table.flaw())));
  }
  expect(taken).toBeGreaterThan(1000);
});

test("usual and unusual records, mixed over many batches, give the values that were written", async () => {
  const random = randomSource(2);
  const pieces = ["x", "zoë", "long ".repeat(9), ",", '"', "\\N", "a", "c"];
  const value = () =>
    times(random.below(4), () => (random.chance(0.01) ? "\nand so on" : random.pick(pieces))).join("");
  const rows = times(20_000, (n) => ({ n, a: value(), c: value() }));
  const cell = (text) => (/^\w+$/.test(text) && random.chance(0.5) ? text : `"${text.replaceAll('"', '""')}"`);
  const lines = rows.map(({ n, a, c }) => `${[c, "unread", String(n), a].map(cell).join(",")}\r\n`);
  lines.splice(7000, 0, '"c",other,"N",a\r\n', "\r\n", ",,,\r\n");
  const data = `c,other,n,a\r\n${lines.join("")}`;
  const format = `EVENT FORMAT 'delimited' PROPERTIES ('quote' = '"')`;
  const { json, stderr } = await readAs(format, "n INT, a STRING, c STRING", data, { args: ["--format", "json"] });
  expect(stderr).toBe("");
  expect(json).toEqual(rows);
});

test("a further header is found though its first name has two lines", async () => {
  const data = '"Order\nNo",city,name\nA1,Oslo,Ann\n"Order\nNo",name,city\nA2,Bob,Rome\n';
  const { rows } = await readAs("delimited", "order_no STRING, city STRING, name STRING", data);
  expect(rows).toEqual(["A1\tOslo\tAnn", "A2\tRome\tBob"]);
});

test("slices all through a batch make its text about once, wherever its cursor is", () => {
  const events = batchOf(times(30_000, (n) => `${100_000 + n}\n`).join(""));
  const made = vi.spyOn(events.bytes, "toString");
  expect(times(30_000, (n) => events.slice(7 * n, 7 * n + 6)).at(-1)).toBe("129999");
  expect(made.mock.results.reduce((sum, { value }) => sum + value.length, 0)).toBeLessThan(2 * events.bytes.length);
});

test("a value with more delimiters than the kernel can note is read whole", async () => {
  const commas = ",".repeat(40_000);
  const { rows } = await readAs("delimited", "n INT, a STRING, b INT", `1,"x",2\n3,"${commas}",4\n5,"y",6\n`);
  expect(rows).toEqual(["1\tx\t2", `3\t${commas}\t4`, "5\ty\t6"]);
});

test.each([[["id", "Name"]], [["#no", "x", "é"]], [["#", "a,b"]]])(
  "a line's first bytes never hide that it has one of the names %j",
  (names) => {
    const random = randomSource(3);
    const search = new NameSearch(names, ",", '"');
    const spellings = names
      .flatMap((name) => [name, name.toUpperCase()])
      .map((name) => Buffer.from(name).toString("latin1"));
    const pieces = [...spellings, '"', " ", "#", ",", ",", "\r", "other"];
    let found = 0;
    for (let round = 0; round < 10_000; round++) {
      const line = times(random.below(6), () => random.pick(pieces)).join("");
      const expected = search.hasNameAt(line, 0);
      found += Number(expected);
      expect(search.hasNameIn(batchOf(`${line}\n`), 0, line.length), line).toBe(expected);
    }
    expect(found).toBeGreaterThan(500);
  },
);

test("the kernels find a row with further values wherever the splitter does", () => {
  const random = randomSource(4);
  const table = new Table(
    { columns: COLUMNS, delimiters: [","], nullSequence: "\\N" },
    { delimiter: ",", header: null },
  );
  const line = () => times(random.pick([1, 3, 3, 3, 3, 4, 5]), () => "x".repeat(random.pick([0, 1, 7, 70]))).join();
  const isWide = (text) => text.split(",").slice(3).join("") !== "";
  for (let round = 0; round < 3000; round++) {
    const lines = times(1 + random.below(5), line);
    expect(table.hasWideRow(batchOf(`${lines.join("\n")}\n`)), lines.join("\n")).toBe(lines.some(isWide));
    const [first] = lines;
    const take = (narrow) => written(table, first, (rows) => rows.addUsual(table, 0, first.length, narrow));
    expect(take(true), first).toEqual(isWide(first) ? null : take(false));
  }
});
