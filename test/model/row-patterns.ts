// MATCH_RECOGNIZE as the standard words it: from each row in turn, try every way through the pattern in the order of
// preference, and take the first that reaches its end. Nothing is merged, remembered or compiled.
import { times } from "../support/random.js";

export const COLUMNS = "ts TIMESTAMP, id INT, k STRING, x INT, tag STRING";
const NAMES = ["A", "B", "C", "D"];
const START = Date.UTC(2024, 2, 1);
const MOST_STEPS = 300_000;

/** The rows of a partition, some of which, from `start` on, have been given the variables in `labels`. */
function view(rows, start, labels) {
  const places = (name) =>
    labels.flatMap((label, index) =>
      name === "" || label === name || (name === "U" && label < "C") ? start + index : [],
    );
  const x = (place) => rows[place]?.x ?? null;
  const values = (name) => places(name).flatMap((place) => x(place) ?? []);
  const over = (name, total) => (values(name).length === 0 ? null : total(values(name)));
  const sum = (all) => all.reduce((a, b) => a + b);
  return {
    labels,
    row: rows[start + labels.length - 1],
    rows: (name) => places(name).map((place) => rows[place]),
    first: (name, offset = 0, back = 0) => x(places(name)[offset] - back),
    last: (name, offset = 0, back = 0) => x(places(name).at(-1 - offset) - back),
    count: (name) => places(name).length,
    distinct: (name) => new Set(values(name)).size,
    sum: (name) => over(name, sum),
    avg: (name) => over(name, (all) => sum(all) / all.length),
    min: (name) => over(name, (all) => Math.min(...all)),
    max: (name) => over(name, (all) => Math.max(...all)),
  };
}

const of = (name, column = "x") => (name === "" ? column : `${name}.${column}`);

/** A number that a match has, as its text and its meaning. */
function randomValue(random, names) {
  const name = random.pick([...names, ...names, ""]);
  const [offset, back] = [random.below(3), 1 + random.below(2)];
  const total = random.pick(["sum", "avg", "min", "max"]);
  return random.pick([
    [of(name), (match) => match.last(name)],
    [`FIRST(${of(name)})`, (match) => match.first(name)],
    [`FIRST(${of(name)}, ${offset})`, (match) => match.first(name, offset)],
    [`LAST(${of(name)}, ${offset})`, (match) => match.last(name, offset)],
    [`PREV(${of(name)})`, (match) => match.last(name, 0, 1)],
    [`PREV(x, ${back})`, (match) => match.last("", 0, back)],
    [`PREV(FIRST(${of(name)}, ${offset}), ${back})`, (match) => match.first(name, offset, back)],
    [`PREV(LAST(${of(name)}, ${offset}), ${back})`, (match) => match.last(name, offset, back)],
    [`LAST(coalesce(${of(name)}, 2))`, (match) => (match.count(name) === 0 ? null : (match.last(name) ?? 2))],
    [`count(${of(name, "*")})`, (match) => match.count(name)],
    [`count(DISTINCT ${of(name)})`, (match) => match.distinct(name)],
    [`${total}(${of(name)})`, (match) => match[total](name)],
  ]);
}

const COMPARISONS = { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">=": (a, b) => a >= b, "<>": (a, b) => a !== b };

function randomCondition(random, name, names, readsMatch) {
  const tags = random.pick([["p"], ["q"], ["p", "q"], ["q", "r"], ["p", "r"]]);
  const plain = [
    `${of(random.pick([name, ""]), "tag")} IN ('${tags.join("', '")}')`,
    ({ row }) => tags.includes(row.tag),
  ];
  if (!random.chance(readsMatch)) return plain;
  const [text, value] = randomValue(random, names);
  const limit = 1 + random.below(5);
  const [otherText, other] = random.chance(0.5) ? [of(name), ({ row }) => row.x] : [limit, () => limit];
  const operator = random.pick(Object.keys(COMPARISONS));
  const compared = `${text} ${operator} ${otherText}`;
  const holds = (match) =>
    value(match) !== null && other(match) !== null && COMPARISONS[operator](value(match), other(match));
  return random.pick([
    [compared, holds],
    [`${text} IS NULL OR ${compared}`, (match) => value(match) === null || holds(match)],
    [`${plain[0]} AND ${compared}`, (match) => plain[1](match) && holds(match)],
  ]);
}

const QUANTIFIERS = [
  ["*", 0, Infinity],
  ["+", 1, Infinity],
  ["+", 1, Infinity],
  ["?", 0, 1],
  ["{2}", 2, 2],
  ["{2,}", 2, Infinity],
  ["{,2}", 0, 2],
  ["{1,3}", 1, 3],
];

function randomPattern(random, depth) {
  const kind = depth === 0 ? "variable" : random.pick(["variable", "sequence", "sequence", "alternation"]);
  const name = random.pick(NAMES);
  const parts = kind === "variable" ? [] : times(2 + random.below(2), () => randomPattern(random, depth - 1));
  const inner = parts.map(({ text }) => text).join(kind === "sequence" ? " " : " | ");
  let pattern = { kind, name, parts, text: kind === "variable" ? name : `(${inner})` };
  for (let chance = kind === "variable" ? 0.5 : 0.3; random.chance(chance); chance = 0.1) {
    const [[mark, least, most], isGreedy] = [random.pick(QUANTIFIERS), random.chance(0.7)];
    const text = `${pattern.kind === "repetition" ? `(${pattern.text})` : pattern.text}${mark}${isGreedy ? "" : "?"}`;
    pattern = { kind: "repetition", part: pattern, least, most, isGreedy, text };
  }
  return pattern;
}

/** `clause` is its text, after the name of a stream with COLUMNS. */
export function randomMatch(random) {
  const pattern = randomPattern(random, 1 + random.below(2));
  const used = NAMES.filter((name) => pattern.text.includes(name));
  const members = used.filter((name) => name < "C");
  const names = members.length > 0 ? [...used, "U"] : used;
  const readsMatch = random.pick([0, 0.4, 0.8]);
  const definitions = new Map(
    used.filter(() => random.chance(0.85)).map((name) => [name, randomCondition(random, name, names, readsMatch)]),
  );
  const listed = random.pick(names);
  const measures = [
    ["FIRST(id)", (match) => match.rows("")[0]?.id ?? null],
    ["string_agg(CLASSIFIER(), '')", ({ labels }) => labels.join("") || null],
    [`array_agg(${listed}.id)`, (match) => (match.count(listed) === 0 ? null : match.rows(listed).map(({ id }) => id))],
    [`${listed}.tag`, (match) => match.rows(listed).at(-1)?.tag ?? null],
    ...times(2, () => randomValue(random, names)),
    ...(random.chance(0.3) ? [["MATCH_NUMBER()", (_, number) => number]] : []),
  ];
  const target = random.pick(names);
  const skip = random.pick([
    "",
    "PAST LAST ROW",
    "TO NEXT ROW",
    "TO NEXT ROW",
    `TO ${random.pick(["FIRST ", "LAST ", ""])}${target}`,
  ]);
  const within = random.pick([Infinity, Infinity, 3, 8, 40]);
  const isPartitioned = random.chance(0.8);
  const clause = [
    `MATCH_RECOGNIZE (${isPartitioned ? "PARTITION BY k " : ""}ORDER BY ts, id DESC`,
    `MEASURES ${measures.map(([text], index) => `${text} AS m${index}`).join(", ")}`,
    skip && `AFTER MATCH SKIP ${skip}`,
    `PATTERN (${pattern.text})`,
    within < Infinity && `WITHIN INTERVAL '${within}' SECOND`,
    members.length > 0 && `SUBSET U = (${members.join(", ")})`,
    definitions.size > 0 && `DEFINE ${[...definitions].map(([name, [text]]) => `${name} AS ${text}`).join(", ")}`,
    ")",
  ];
  return {
    clause: clause.filter(Boolean).join("\n  "),
    pattern,
    definitions,
    measures,
    skip,
    target,
    within,
    isPartitioned,
  };
}

/** In the order of their arrival, which is that of their times give or take `disorder` seconds. `change` is how often the tag does. */
export function randomRows(random, count, disorder, change = 0.6) {
  let [seconds, tag] = [0, "p"];
  const rows = times(count, (id) => {
    seconds += random.pick([0, 1, 1, 1, 2]);
    if (random.chance(change)) tag = random.pick(["p", "q", "r", "p", "q", "s"]);
    const x = random.chance(0.1) ? null : random.below(6);
    const arrival = seconds + random.below(disorder + 1);
    return { time: START + 1000 * seconds, id, k: random.pick(["u", "u", "v", "v", "w"]), x, tag, arrival };
  });
  return rows.sort((a, b) => a.arrival - b.arrival);
}

export const linesOf = (rows) =>
  rows.map(({ time, id, k, x, tag }) => `${new Date(time).toISOString()},${id},${k},${x ?? "\\N"},${tag}\n`).join("");

class TooSlow extends Error {}

/** The variables of the preferred match that begins at `start`, if there is one. */
function preferredMatch({ pattern, definitions, within }, rows, start, budget) {
  function attempt(part, labels, then) {
    if (budget.steps++ > MOST_STEPS) throw new TooSlow();
    if (part.kind === "variable") {
      const [row, longer] = [rows[start + labels.length], [...labels, part.name]];
      if (row === undefined || row.time - rows[start].time >= 1000 * within) return undefined;
      return (definitions.get(part.name)?.[1](view(rows, start, longer)) ?? true) ? then(longer) : undefined;
    }
    if (part.kind === "alternation")
      return part.parts.reduce((found, each) => found ?? attempt(each, labels, then), undefined);
    if (part.kind === "sequence")
      return part.parts.reduceRight((rest, each) => (before) => attempt(each, before, rest), then)(labels);
    function repeat(count, before) {
      if (count < part.least) return attempt(part.part, before, (after) => repeat(count + 1, after));
      if (count === part.most) return then(before);
      // Once the least is reached, a round that takes no row is the last.
      const again = () =>
        attempt(part.part, before, (after) => (after.length > before.length ? repeat(count + 1, after) : then(after)));
      return part.isGreedy ? (again() ?? then(before)) : (then(before) ?? again());
    }
    return repeat(0, labels);
  }
  return attempt(pattern, [], (labels) => labels);
}

function matchesIn(query, rows, budget) {
  const { skip, target, measures, isPartitioned } = query;
  const found = [];
  for (let start = 0; start < rows.length; ) {
    const labels = preferredMatch(query, rows, start, budget);
    let next = start + 1;
    if (labels !== undefined) {
      const match = view(rows, start, labels);
      const values = measures.map(([, value], index) => [`m${index}`, value(match, found.length + 1)]);
      found.push({ ...(isPartitioned && { k: rows[0].k }), ...Object.fromEntries(values) });
      if (!skip.startsWith("TO")) next = start + labels.length;
      else if (skip !== "TO NEXT ROW") next = rows.indexOf(match.rows(target).at(skip.includes("FIRST") ? 0 : -1));
    }
    start = Math.max(next, start + 1);
  }
  return found;
}

/** The matches of each key in turn. Undefined if backtracking would take too long. */
export function expectedMatches(query, rows) {
  const sorted = rows.toSorted((a, b) => a.time - b.time || b.id - a.id);
  const keys = query.isPartitioned ? ["u", "v", "w"] : [undefined];
  const budget = { steps: 0 };
  try {
    return keys.flatMap((key) =>
      matchesIn(
        query,
        sorted.filter(({ k }) => key === undefined || k === key),
        budget,
      ),
    );
  } catch (error) {
    if (error instanceof TooSlow) return undefined;
    throw error;
  }
}
