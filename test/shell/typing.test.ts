import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Diagnostics } from "../../compiler/diagnostics/diagnostic.js";
import { translate } from "../../compiler/index.js";
import { MAX_SCRIPT_LENGTH } from "../../compiler/language/limits.js";
import { splitScript } from "../../compiler/parse/split.js";
import { complete, KEYWORDS } from "../../shell/completion.js";
import { EntryReader } from "../../shell/entries.js";
import { ROOT, read } from "../support/folders.js";
import { randomSource, times } from "../support/random.js";

function entriesOf(text) {
  const reader = new EntryReader();
  return [...text.split("\n").flatMap((line) => reader.read(line)), ...reader.finish()];
}

const statementsOf = (text) => [...splitScript(new Diagnostics(text))].map(({ start, end }) => text.slice(start, end));

test("lines are cut into the statements that the compiler finds in the whole text", () => {
  const random = randomSource(1);
  const pieces = [
    "a",
    "b c",
    ";",
    ";",
    " ",
    "\n",
    "'x;y'",
    "'it''s\n;'",
    "'\\';'",
    "'\\\\'",
    '"q;--"',
    "/* ;\n' */",
    "-- ;'\n",
    "// ;\n",
    "1-2",
  ];
  for (const text of times(2000, () => times(random.below(14), () => random.pick(pieces)).join(""))) {
    const entries = entriesOf(text);
    expect(
      entries.flatMap((entry) => statementsOf(entry.text)),
      text,
    ).toEqual(statementsOf(text));
    for (const { recall } of entries)
      expect([recall.includes("\n"), entriesOf(recall).length], text).toEqual([false, 1]);
  }
});

test("commands, cancelling, and the form for the history", () => {
  const text = "SELECT 'a  \nb' /* c */, -- d\n\\f;\n  x; \\w 1\nSELECT 'open \\c\n\n  help\n\\sink 1 C:\\c";
  expect(entriesOf(text)).toEqual([
    { kind: "command", text: "\\f", line: 3, recall: "\\f;" },
    { kind: "statement", text: "SELECT 'a  \nb' /* c */, -- d\n  x", line: 1, recall: "SELECT 'a  \\nb' , x;" },
    { kind: "command", text: "\\w 1", line: 4, recall: "\\w 1" },
    { kind: "statement", text: "help", line: 7, recall: "help;" },
    { kind: "command", text: "\\sink 1 C:\\c", line: 8, recall: "\\sink 1 C:\\c" },
  ]);
});

test("a statement past the limit is refused whole, and the next is read", () => {
  const kinds = entriesOf(`SELECT '${"x;\n".repeat(MAX_SCRIPT_LENGTH / 2)}'; SHOW FLOWS;`).map(({ kind }) => kind);
  expect(kinds).toEqual(["too long", "statement"]);
});

const WORDS = {
  streams: [
    { name: "hits", columns: ["path", "Page Size", "pa\x1b"] },
    { name: "people", columns: ["passport"] },
  ],
  functions: ["pad_id"],
};

test.each([
  ["", "SH", ["SHOW"]],
  ["", "SHOW FLOWS; de", ["describe"]],
  ["SELECT *\n", "FROM ", ["hits", "people"]],
  ["", "CREATE STREAM s (x INT) FROM L", ["LOCAL"]],
  ["", "SELECT pa", ["pad_id", "parse_timestamp", "parse_url", "partition", "passport", "path"]],
  ["SELECT 1 FROM hits\n", "WHERE pat", ["path"]],
  ["SELECT 1 FROM hits\n", "WHERE pas", []],
  ["", "SELECT people.", ["passport"]],
  ["", 'SELECT "Pa', ['"Page Size"']],
  ["", "SELECT 'pa", []],
  ["", "\\un", ["\\unwatch"]],
  ["", "\\set flumebase.sl", ["flumebase.slack.time"]],
])("after %j, %j completes to %j", (earlier, line, completions) => {
  expect(complete(line, earlier, WORDS)[0]).toEqual(completions);
});

test("every keyword that is offered is the grammar's", () => {
  const grammar = readdirSync(join(ROOT, "compiler/parse/grammar"))
    .map((file) => read(ROOT, `compiler/parse/grammar/${file}`))
    .join();
  const others = KEYWORDS.filter((word) => !new RegExp(`"${word.toLowerCase().replace(/s$/, "s?")}"i`).test(grammar));
  // The grammar has the other names of types in a table.
  expect(others).toEqual(["DATE", "DECIMAL", "INTEGER", "JSON", "TEXT", "VARCHAR"]);
  for (const type of others) expect(translate(`SELECT NULL::${type}`).warnings).toEqual([]);
});
