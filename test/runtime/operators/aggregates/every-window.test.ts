// Each aggregate in each kind of window and frame, against DuckDB's answer for the events within the row's own bounds.
import { expect, test } from "vitest";
import { translate } from "../../../../compiler/index.js";
import { SortedRanking, TreeRanking } from "../../../../runtime/operators/aggregates/ranking.js";
import { addToRope, itemsOfRope, joinRopes } from "../../../../runtime/operators/aggregates/rope.js";
import { duckdb } from "../../../support/duckdb.js";
import { jsonLines } from "../../../support/folders.js";
import { compileError, runFlow, typeErrors } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { site } from "../../../support/state.js";

const START = 1_700_000_000_000;
const COLUMNS = "id INT NOT NULL, k INT, n INT, big BIGINT, x DOUBLE, s STRING, b BOOLEAN";
const STREAM = `CREATE STREAM t (ts TIMESTAMP, ${COLUMNS}) FROM FILE 'in.json' EVENT FORMAT 'json' PROPERTIES ('timestamp.col' = 'ts');`;

function eventsOf(seed, count) {
  const { below, chance, pick } = randomSource(seed);
  const orNull = (value) => (chance(0.2) ? null : value);
  let ts = START;
  return times(count, (id) => {
    ts += chance(0.04) ? 150 : below(6);
    const s = pick(["", "a", "b", "a text that is a slice of its batch", "😀", "\uff5e"]);
    const [n, big, x] = [below(9) - 3, (below(50) - 9) * 2 ** 30 + below(4), (below(400) - 100) / 10];
    return { ts, id, k: below(2), n: orNull(n), big: orNull(big), x: orNull(x), s: orNull(s), b: orNull(chance(0.7)) };
  });
}

const linesOf = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join("");
const each = (names, make) => names.split(" ").flatMap((name) => [make(name)].flat());
const commonest = (column) =>
  `list_min(list_filter(list(${column}), lambda v: list_count(list_filter(list(${column}), lambda w: w = v)) = list_max(map_values(histogram(${column})))))`;

/** Ours, and then DuckDB's where that needs the order spelt out or means something else. */
const CALLS = [
  ["string_agg(s, '; ')", "string_agg(s, '; ' ORDER BY id)"],
  ["group_concat(n) FILTER (WHERE b)", "string_agg(n, ',' ORDER BY id) FILTER (WHERE b)"],
  [
    "string_agg(s, '' ORDER BY n DESC, x NULLS FIRST)",
    "string_agg(s, '' ORDER BY n DESC NULLS FIRST, x NULLS FIRST, id)",
  ],
  ["listagg(id, '|') WITHIN GROUP (ORDER BY s, id DESC)", "string_agg(id, '|' ORDER BY s, id DESC)"],
  ["string_agg(DISTINCT s, '/')", "string_agg(DISTINCT s, '/' ORDER BY s)"],
  [
    "string_agg(DISTINCT n, ' ' ORDER BY n DESC)",
    "array_to_string(list(DISTINCT n ORDER BY n DESC) FILTER (WHERE n IS NOT NULL), ' ')",
  ],
  ["array_agg(s)", "list(s ORDER BY id)"],
  ["array_agg(id) FILTER (WHERE n > 3)", "list(id ORDER BY id) FILTER (WHERE n > 3)"],
  ["list(x ORDER BY b, id DESC) FILTER (WHERE n > 0)"],
  ["array_agg(n IGNORE NULLS)", "list(n ORDER BY id) FILTER (WHERE n IS NOT NULL)"],
  ["array_agg(DISTINCT x)", "list(DISTINCT x ORDER BY x)"],
  [
    "array_agg(DISTINCT s ORDER BY s DESC) FILTER (WHERE b)",
    "list(DISTINCT s ORDER BY s DESC NULLS FIRST) FILTER (WHERE b)",
  ],
  ["array_agg({'n': n, 's': s} ORDER BY x, id)"],
  ["array_agg(DISTINCT {'n': n, 'b': b})", "list(DISTINCT {'n': n, 'b': b} ORDER BY {'n': n, 'b': b})"],
  [
    "json_agg({'n': n, 's': s} ORDER BY id DESC) FILTER (WHERE b)",
    "list({'n': n, 's': s} ORDER BY id DESC) FILTER (WHERE b)",
  ],
  ["len(array_agg(DISTINCT [n, k]))"],
  ["count(DISTINCT {'n': n, 's': s})"],
  ["first(s)", "first(s ORDER BY id)"],
  ["last(n) FILTER (WHERE b)", "last(n ORDER BY id) FILTER (WHERE b)"],
  ["any_value({'s': s})", "any_value({'s': s} ORDER BY id)"],
  ["any_value(s)", "any_value(s ORDER BY id)"],
  ["first(id ORDER BY n DESC, s)", "first(id ORDER BY n DESC NULLS FIRST, s, id)"],
  ["last(s ORDER BY n)", "last(s ORDER BY n, id)"],
  ["last_value(s ORDER BY x)", "last(s ORDER BY x, id) FILTER (WHERE s IS NOT NULL)"],
  ["arg_max(s, n)", "first(s ORDER BY n DESC, id) FILTER (WHERE s IS NOT NULL AND n IS NOT NULL)"],
  ["arg_min(id, s)", "first(id ORDER BY s, id) FILTER (WHERE s IS NOT NULL)"],
  ...each("n big x s", (column) => `median(${column})`).map((call) => [call]),
  ["median(DISTINCT n)"],
  ["percentile_cont(0.9) WITHIN GROUP (ORDER BY x)"],
  ["percentile_cont(0.25) WITHIN GROUP (ORDER BY n DESC) FILTER (WHERE b)"],
  ["quantile_cont(x, [0, 0.3, 1])"],
  ["percentile_disc(0.25) WITHIN GROUP (ORDER BY x)"],
  ["percentile_disc(0.5) WITHIN GROUP (ORDER BY s DESC)"],
  ["quantile(big, [0.5, 0.75])"],
  ["approx_quantile(n, [0.5, 1])", "quantile_disc(n, [0.5, 1])"],
  ["mode(n)", commonest("n")],
  ["mode() WITHIN GROUP (ORDER BY s)", commonest("s")],
  ["mode() WITHIN GROUP (ORDER BY n DESC)", commonest("n").replace("list_min", "list_max")],
  ["epoch_ms(median(ts))", "floor(median(ts))"],
  ...["sum", "avg", "median", "min"].map((name) => [`epoch(${name}(n * INTERVAL '7 hours'))`, `${name}(n * 25200)`]),
  ["epoch(sum(DISTINCT n * INTERVAL '7 hours'))", "sum(DISTINCT n * 25200)"],
  ...each("bool_or bool_and min", (name) => `${name}(b)`).map((call) => [call]),
  ["every(n > -3)", "bool_and(n > -3)"],
  ["count_if(b)", "count(*) FILTER (WHERE b)"],
  ["count()"],
  ...each("bit_and bit_or bit_xor", (name) => [`${name}(n)`, `${name}(DISTINCT big)`]).map((call) => [call]),
  ...each("sum avg max stddev_samp stddev_pop variance var_pop", (name) => [`${name}(x)`, `${name}(DISTINCT n)`]).map(
    (call) => [call],
  ),
  ...["corr", "covar_pop", "covar_samp", "regr_slope", "regr_intercept", "regr_r2"].map((name) => [
    `${name}(x, n)`,
    `nullif(${name}(x, n), 'NaN')`,
  ]),
];

const ms = (count) => `INTERVAL ${count} MILLISECONDS`;
const WINDOWS = [
  `TUMBLE ${ms(40)}`,
  `HOP ${ms(90)} EVERY ${ms(20)}`,
  `RANGE ${ms(100)} PRECEDING`,
  `SESSION ${ms(12)}`,
];
const ITEMS = CALLS.map(([call], index) => `${call} AS c${index}`).join(", ");
const THEIRS = CALLS.map(([ours, theirs = ours]) => theirs).join(", ");
const filesOf = (events) => ({ files: { "in.json": linesOf(events) }, args: ["--format=json"] });
const tableOf = (events) => ({ columns: `ts BIGINT, ${COLUMNS}`, rows: events.map(Object.values) });
const scriptOf = (window) =>
  `${STREAM} SELECT k, epoch_ms(window_start()) AS since, epoch_ms(window_end()) AS until, ${ITEMS} FROM t GROUP BY k OVER ${window}`;

/** The two differ in the order of their floating arithmetic. */
function isClose(ours, theirs) {
  if (typeof ours === "number" && theirs !== null)
    return Math.abs(ours - Number(theirs)) <= 1e-9 * (1 + Math.abs(ours));
  if (typeof ours !== "object" || ours === null || theirs === null) return ours === theirs;
  return Object.keys({ ...ours, ...theirs }).every((key) => isClose(ours[key], theirs[key]));
}

function differences(rows, answers, calls = CALLS) {
  expect(rows.length).toBe(answers.length);
  return calls.flatMap(([call], index) => {
    const place = rows.findIndex((row, at) => !isClose(row[`c${index}`], answers[at][index]));
    return place < 0 ? [] : { call, ours: rows[place][`c${index}`], theirs: answers[place][index] };
  });
}

test.each(WINDOWS)("every aggregate over %s agrees with DuckDB", async (window) => {
  const events = eventsOf(21, 300);
  const { json, stderr } = await runFlow(scriptOf(window), filesOf(events));
  expect(stderr).toBe("");
  expect(json.length).toBeGreaterThan(20);
  const answers = await duckdb(
    `SELECT ${THEIRS} FROM w JOIN t ON k = key AND ts >= since AND ts < until GROUP BY place ORDER BY place`,
    {
      t: tableOf(events),
      w: {
        columns: "place INT, key INT, since BIGINT, until BIGINT",
        rows: json.map(({ k, since, until }, place) => [place, k, since, until]),
      },
    },
  );
  expect(differences(json, answers)).toEqual([]);
});

test("every aggregate of a whole input agrees with DuckDB", async () => {
  const events = eventsOf(24, 200);
  const { json } = await runFlow(
    `${STREAM} SELECT id % 40 AS part, ${ITEMS} FROM t GROUP BY 1 ORDER BY 1`,
    filesOf(events),
  );
  const answers = await duckdb(`SELECT ${THEIRS} FROM t GROUP BY id % 40 ORDER BY id % 40`, { t: tableOf(events) });
  expect(differences(json, answers)).toEqual([]);
});

test("every aggregate of no rows agrees with DuckDB", async () => {
  const { json } = await runFlow(`${STREAM} SELECT ${ITEMS} FROM t WHERE id < 0`, filesOf(eventsOf(25, 3)));
  expect(differences(json, await duckdb(`SELECT ${THEIRS} FROM t`, { t: tableOf([]) }))).toEqual([]);
});

test.each([
  ["6 PRECEDING", "CURRENT ROW", -6, 0],
  ["UNBOUNDED PRECEDING", "CURRENT ROW", -1000, 0],
  ["3 PRECEDING", "1 PRECEDING", -3, -1],
  ["2 PRECEDING", "UNBOUNDED FOLLOWING", -2, 1000],
])("every aggregate over the rows from %s to %s agrees with DuckDB", async (start, end, from, to) => {
  const events = eventsOf(26, 90);
  const over = `OVER (PARTITION BY id % 2 ORDER BY id ROWS BETWEEN ${start} AND ${end})`;
  // With OVER, last_value is the window function of that name, and only such a function takes IGNORE NULLS.
  const calls = CALLS.filter(([call]) => !/^last_value|IGNORE NULLS/.test(call));
  const windowed = (call) => call.replace(/^(?:len|epoch|epoch_ms)\((.*)(?=\)$)|.*/, `$& ${over}`);
  const items = calls.map(([call], index) => `${windowed(call)} AS c${index}`);
  const { json } = await runFlow(`${STREAM} SELECT id, ${items} FROM t ORDER BY id`, filesOf(events));
  const answers = await duckdb(
    events
      .map(({ id }) => {
        const frame = `id % 2 = ${id % 2} AND id BETWEEN ${id + 2 * from} AND ${id + 2 * to}`;
        return `SELECT ${calls.map(([ours, theirs = ours]) => theirs)} FROM t WHERE ${frame}`;
      })
      .filter((_, id) => id < 4 || id % 9 === 0),
    { t: tableOf(events) },
  );
  expect(
    differences(
      json.filter(({ id }) => id < 4 || id % 9 === 0),
      answers.flat(),
      calls,
    ),
  ).toEqual([]);
});

test.each(WINDOWS)("a flow over %s that resumes gives the rows of one that never stopped", async (window) => {
  const events = eventsOf(22, 120);
  const output = ["--output=out.json", "--format=json"];
  const place = await site(scriptOf(window), { "in.json": "" }, output);
  for (const part of [events.slice(0, 45), events.slice(45, 80), events.slice(80)]) {
    place.append("in.json", linesOf(part));
    expect((await place.run()).code).toBe(0);
  }
  const whole = await runFlow(scriptOf(window), filesOf(events));
  expect(whole.json.length).toBeGreaterThan(10);
  expect(jsonLines(place.read("out.json"))).toEqual(whole.json);
});

test("the generated code has no type error", async () => {
  const required = scriptOf(WINDOWS[0]).replace(/\b(n INT|big BIGINT|x DOUBLE|s STRING|b BOOLEAN)/g, "$1 NOT NULL");
  expect(await typeErrors([scriptOf(WINDOWS[1]), required].map((script) => translate(script).typescript))).toBe("");
});

test("a tree of counts answers as a sorted list does", () => {
  const { below, chance } = randomSource(23);
  const [tree, held] = [new TreeRanking((a, b) => a - b), []];
  for (let turn = 0; turn < 2000; turn++) {
    if (held.length > 1 && chance(0.45)) tree.add(held.shift(), -1);
    else tree.add(held[held.push(below(60)) - 1], 1);
    const countOf = (value) => held.filter((other) => other === value).length;
    const sorted = held.toSorted((a, b) => a - b);
    const most = Math.max(...[...new Set(held)].map(countOf));
    const modes = sorted.filter((value) => countOf(value) === most);
    const rank = below(held.length);
    for (const ranking of [tree, new SortedRanking([...new Set(held)], countOf, (a, b) => a - b)]) {
      const answers = [ranking.total, ranking.at(rank), ranking.mode(false), ranking.mode(true)];
      expect(answers).toEqual([held.length, sorted[rank], modes[0], modes.at(-1)]);
    }
  }
});

test("a rope may be very deep, and does not see what is later added to its parts", () => {
  const part = addToRope(null, -1);
  let rope = joinRopes(part, null);
  addToRope(part, -2);
  for (let item = 0; item < 200_000; item++) rope = joinRopes(rope, addToRope(null, item));
  expect(itemsOfRope(rope).every((item, at) => item === at - 1)).toBe(true);
  expect([itemsOfRope(rope).length, itemsOfRope(part)]).toEqual([200_001, [-1, -2]]);
});

test.each([
  ["string_agg(s, s)", "the separator must be a constant"],
  ["string_agg(DISTINCT s, ',' ORDER BY n)", "can be ordered only by its argument"],
  ["array_agg(n ORDER BY [n])", "ORDER BY needs values that have an order"],
  ["percentile_cont(2) WITHIN GROUP (ORDER BY x)", "the share must be a constant from 0 to 1"],
  ["percentile_cont(0.5) WITHIN GROUP (ORDER BY s)", "percentile_cont needs a number"],
  ["percentile_cont(0.5) WITHIN GROUP (ORDER BY x, n)", "the one key of WITHIN GROUP"],
  ["quantile(x, [0.5, n])", "the share must be a constant"],
  ["sum(n) WITHIN GROUP (ORDER BY n)", "sum does not take WITHIN GROUP"],
  ["arg_max(s, n ORDER BY x)", "arg_max does not take ORDER BY"],
  ["corr(DISTINCT x, n)", "corr does not take DISTINCT"],
  ["bit_or(x)", "bit_or needs an integer"],
])("%s is refused", (call, message) => {
  expect(compileError(`${STREAM} SELECT ${call} FROM t OVER ${WINDOWS[0]}`).message).toContain(message);
});

test("a large window that changes little gives the percentiles of a sorted list, as it grows and shrinks", async () => {
  const { below } = randomSource(27);
  const events = times(3000, (id) => ({ ts: START + id + 5000 * Math.floor(id / 1400), id, n: below(700) }));
  const select = `SELECT epoch_ms(window_start()) AS since, epoch_ms(window_end()) AS until,
    [quantile_disc(n, 0.25), approx_percentile(n, 0.25), mode(n)] AS answers FROM t OVER HOP ${ms(900)} EVERY ${ms(3)}`;
  const { json } = await runFlow(`${STREAM} ${select}`, filesOf(events));
  const expected = json.map(({ since, until }) => {
    const sorted = events.flatMap(({ ts, n }) => (ts >= since && ts < until ? n : [])).sort((a, b) => a - b);
    const counts = sorted.map((n, at) => sorted.lastIndexOf(n, at + 20) - at);
    const quartile = sorted[Math.ceil(sorted.length / 4) - 1];
    return [quartile, quartile, sorted[counts.indexOf(Math.max(...counts))]];
  });
  expect(json.length).toBeGreaterThan(1000);
  expect(json.map(({ answers }) => answers)).toEqual(expected);
});
