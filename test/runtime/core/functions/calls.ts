// Calls a function in every way that a query can: on nullable columns, on NOT NULL ones, and on constants.
import { expect } from "vitest";
import { CompileError, translate } from "../../../../compiler/index.js";
import { text } from "../../../model/values.js";
import { duckdb } from "../../../support/duckdb.js";
import { linesOf } from "../../../support/folders.js";
import { rounds } from "../../../support/long-run.js";
import { sqlString, typeErrors } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { bytesSource, simulate } from "../../../support/simulation.js";

export const BAD = Symbol("bad value");

export function typeNamed(name) {
  const scale = /^PRECISE\((\d+)\)$/.exec(name)?.[1];
  if (name.startsWith("LIST")) return { kind: "LIST", element: typeNamed(name.slice(5, -1)) };
  return scale === undefined ? { kind: name } : { kind: "PRECISE", scale: Number(scale) };
}

/** Runs a script whose streams read these JSON objects from the file of their name. */
export async function runOn(script, streams, args = []) {
  const source = (objects) =>
    bytesSource([Buffer.from(objects.map((object) => `${JSON.stringify(object)}\n`).join(""))], { twice: false });
  const sources = Object.fromEntries(Object.entries(streams).map(([name, objects]) => [name, source(objects)]));
  const flow = simulate(script, sources, args);
  expect(await flow.ended, flow.stderr).toBe(0);
  return flow;
}

/** The values of `SELECT expression` over STRING columns `a`, `b` and `c`, and what the flow said. */
export async function valuesOf(expression, rows) {
  const script = `CREATE STREAM s (a STRING, b STRING, c STRING) FROM FILE 's' EVENT FORMAT 'json';
    SELECT ${expression} AS v FROM s`;
  const { stdout, stderr } = await runOn(script, { s: rows.map(([a, b, c]) => ({ a, b, c })) }, ["--format=json"]);
  return { values: linesOf(stdout).map((line) => JSON.parse(line).v), stderr };
}

/** An `expected` that asks DuckDB, where the arguments are a0, a1 and so on. It says 'BAD' for a bad value. */
export const asDuckDb = (expression) => async (rows, types) => {
  const columns = types.map((type, index) => `a${index} ${type}`).join(", ");
  const answers = await duckdb(`SELECT ${expression} FROM t`, { t: { columns, rows } });
  return answers.map(([value]) => (value === "BAD" ? BAD : value));
};

export const asModel = (model) => (rows) => rows.map((args) => (args.includes(null) ? null : model(...args)));

/** As a field holds it. */
function spell(value, type) {
  if (value === null || type !== "TIMESTAMP") return value === null ? null : text(value, typeNamed(type));
  const nanos = String(value % 1_000_000n).padStart(6, "0");
  return new Date(Number(value / 1_000_000n)).toISOString().replace("Z", `${nanos}Z`);
}

const constantOf = (written, type) =>
  written === null ? "NULL" : type === "STRING" ? sqlString(written) : `CAST(${sqlString(written)} AS ${type})`;

function isRefused(script) {
  try {
    return translate(script) === undefined;
  } catch (error) {
    if (error instanceof CompileError && error.diagnostics.some(({ code }) => code === "bad-argument")) return true;
    throw error;
  }
}

async function prepare({ call, types, result, make, expected, constant = types }, stream, random) {
  const rows = times(rounds(25, 150), () => make(random).map((value) => (random.chance(0.04) ? null : value)));
  const answers = await expected(rows, types);
  const written = rows.map((row) => row.map((value, i) => spell(value, types[i])));
  const columns = types.map((type, i) => `a${i} ${type}, n${i} ${type} NOT NULL`);
  const declaration = `CREATE STREAM ${stream} (id INT, ${columns}) FROM FILE '${stream}' EVENT FORMAT 'json';`;
  const all = rows.map((_, id) => id);
  const query = (ids, where, argument) => ({
    sql: `SELECT id, ${call(...types.map((_, i) => argument(i)))} AS v FROM ${stream} WHERE ${where};`,
    cases: ids.map((id) => ({ id, args: written[id], answer: answers[id] })),
    result: typeNamed(result),
  });
  const whole = all.filter((id) => !rows[id].includes(null));
  const withConstants = all.slice(0, rounds(3, 24)).map((id) =>
    query([id], `id = ${id}`, (i) => {
      const fixed = i < constant.length && (id % 3 === 0 || random.chance(0.6));
      return fixed ? constantOf(written[id][i], types[i]) : rows[id][i] === null || id % 2 ? `a${i}` : `n${i}`;
    }),
  );
  // A constant may be refused only if it would have been a bad value, or have met a NULL first.
  const accepted = withConstants.filter(
    ({ sql, cases: [{ answer }] }) => (answer !== BAD && answer !== null) || !isRefused(declaration + sql),
  );
  const queries = [
    query(all, "id >= 0", (i) => `a${i}`),
    query(whole, types.map((_, i) => `a${i} IS NOT NULL`).join(" AND "), (i) => `n${i}`),
    ...accepted,
  ];
  const objects = written.map((row, id) => ({
    id,
    ...Object.fromEntries(row.flatMap((value, i) => ["a", "n"].map((name) => [name + i, value]))),
  }));
  return { stream, declaration, queries, objects };
}

/**
 * Each use has a `call` that writes it, the names of its `types` and `result`, a `make` of random arguments, and the
 * `expected` answers for rows of those. `constant` are the first types, if only those may be constants.
 * The test must be SCALED.
 */
export async function checkCalls(seed, uses) {
  const random = randomSource(seed);
  const prepared = [];
  for (const use of uses) prepared.push(await prepare(use, `s${prepared.length}`, random));
  const programs = [];
  for (const { stream, declaration, queries, objects } of prepared) {
    const script = [declaration, ...queries.map(({ sql }) => sql)].join("\n");
    programs.push(translate(script).typescript);
    const { stdout } = await runOn(script, { [stream]: objects });
    const printed = new Map(
      linesOf(stdout)
        .map((line) => line.split("\t"))
        .map(([name, , id, value]) => [`${name} ${id}`, value]),
    );
    const wrong = queries.flatMap(({ sql, cases, result }, index) =>
      cases.flatMap(({ id, args, answer }) => {
        const ours = printed.get(`select${index + 1} ${id}`);
        // A bad value is NULL or a rejected row, by the type.
        const wanted = answer === BAD ? ours && "null" : text(answer, result).replaceAll("\n", "\\n");
        return ours === wanted ? [] : [{ sql, args, ours, wanted }];
      }),
    );
    expect(wrong.slice(0, 3)).toEqual([]);
    const badCount = queries[0].cases.filter(({ answer }) => answer === BAD).length;
    const alone = await runOn(declaration + queries[0].sql, { [stream]: objects });
    const [, nulls = 0, rejected = 0] = /summary: (\d+) bad values?, (\d+) event/.exec(alone.stderr) ?? [];
    expect(Number(nulls) + Number(rejected), queries[0].sql).toBe(badCount);
  }
  expect(await typeErrors(programs)).toBe("");
}

export const named =
  (name) =>
  (...args) =>
    `${name}(${args.join(", ")})`;
