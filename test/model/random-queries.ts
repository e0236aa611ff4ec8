// Random standard queries over the tables of standard-tables.ts. Each has one right answer, up to the order of its rows.
import { times } from "../support/random.js";

const TABLES = {
  hits: { id: "int", ts: "time", who: "text", path: "text", code: "int", bytes: "int" },
  logins: { id: "int", ts: "time", who: "text", score: "int" },
  users: { who: "text", team: "text", age: "int" },
  tags: { path: "text", tag: "text", weight: "int" },
  nothing: { id: "int", who: "text" },
};
const CONSTANTS = {
  int: ["0", "1", "3", "30", "200"],
  text: ["'ash'", "'/a'", "'red'", "'x'"],
  time: ["TIMESTAMP '2024-03-30 23:53:00'", "TIMESTAMP '2024-03-30 23:51:30'"],
};
const TYPES = ["int", "int", "text", "time"];
const COMPARISONS = ["=", "=", "<", "<=", ">", ">=", "<>"];

export function randomQuery({ pick, chance, below }) {
  let names = 0;
  const ofType = (scope, type) => scope.filter((column) => column.type === type);
  const column = (scope, type) => pick(ofType(scope, type))?.sql ?? pick(CONSTANTS[type]);
  const span = () => `INTERVAL '${pick([5, 20, 60, 150])} seconds'`;

  function value(scope, type, depth = 0) {
    if (depth > 0 && chance(0.25)) return scalar(scope, type, depth - 1);
    const own = column(scope, type);
    if (chance(0.65)) return own;
    if (type === "int")
      return pick([
        `${own} % 4`,
        `${own} + ${column(scope, type)}`,
        `coalesce(${own}, 1)`,
        `length(${column(scope, "text")})`,
      ]);
    if (type === "text") return pick([`left(${own}, 2)`, `coalesce(${own}, 'x')`, `nullif(${own}, 'ash')`]);
    return pick([`date_trunc('minute', ${own})`, `time_bucket(${span()}, ${own})`, `${own} + ${span()}`]);
  }

  /** A comparison of a value of each, by a type that both have. */
  function relating(one, other, operators = COMPARISONS) {
    const type = pick(TYPES.filter((each) => ofType(one, each).length > 0 && ofType(other, each).length > 0)) ?? "int";
    return `${value(one, type)} ${pick(operators)} ${value(other, type)}`;
  }

  function test(scope, depth = 0) {
    const type = pick(scope)?.type ?? "int";
    if (depth > 0 && chance(0.6)) {
      const rows = (list) => subquery(scope, depth - 1, list);
      const list = (own) => (chance(0.3) ? `DISTINCT ${value(own, type)}` : value(own, type));
      return pick([
        () => `${pick(["", "NOT "])}EXISTS ${rows(() => "1")}`,
        () => `${value(scope, type)} ${pick(["IN", "NOT IN"])} ${rows(list)}`,
        () => `${value(scope, type)} ${pick(COMPARISONS)} ${pick(["ANY", "ALL"])} ${rows(list)}`,
        () => `${value(scope, type)} ${pick(COMPARISONS)} ${scalar(scope, type, depth - 1)}`,
      ])();
    }
    if (chance(0.2)) return `(${test(scope, depth)} ${pick(["OR", "OR", "AND"])} ${test(scope)})`;
    return chance(0.25)
      ? `${column(scope, type)} IS NOT NULL`
      : `${value(scope, type)} ${pick(COMPARISONS.slice(2))} ${pick(CONSTANTS[type])}`;
  }

  function subquery(outer, depth, list, tail = () => "") {
    const { sql, scope } = chance(0.15) ? from(depth) : item(depth, chance(0.2) ? outer : []);
    const tests = [
      ...times(outer.length > 0 ? below(3) : 0, () => relating(scope, outer)),
      ...times(below(2), () => test([...scope, ...scope, ...outer], depth)),
    ];
    return `(SELECT ${list(scope)} FROM ${sql}${tests.length > 0 ? ` WHERE ${tests.join(" AND ")}` : ""}${tail(scope)})`;
  }

  function aggregate(scope, type) {
    // An aggregate of constants alone would be the outer query's, or none at all.
    const own = (kind) => (ofType(scope, kind).length > 0 ? column(scope, kind) : undefined);
    const filter = chance(0.15) ? ` FILTER (WHERE ${test(scope)})` : "";
    if (type !== "int") return `${pick(["min", "max"])}(${own(type) ?? pick(CONSTANTS[type])})${filter}`;
    const any = pick(scope).sql;
    return (
      pick([
        "count(*)",
        `count(${any})`,
        `count(DISTINCT ${any})`,
        `sum(${own("int") ?? 1})`,
        `max(${own("int") ?? 1})`,
      ]) + filter
    );
  }

  function scalar(outer, type, depth) {
    if (chance(0.7))
      return subquery(
        outer,
        depth,
        (own) => aggregate(own, type) + (type === "int" && chance(0.3) ? ` + ${column(outer, type)}` : ""),
      );
    return subquery(
      outer,
      depth,
      (own) => `${column(own, type)} AS v`,
      () => ` ORDER BY v ${pick(["", "DESC"])} LIMIT 1 OFFSET ${below(2)}`,
    );
  }

  function item(depth, outer = []) {
    const alias = `t${++names}`;
    if (depth > 0 && chance(0.5)) {
      const { sql, types } = query(depth - 1, undefined, outer);
      return { sql: `(${sql}) ${alias}`, scope: types.map((type, index) => ({ sql: `${alias}.c${index}`, type })) };
    }
    const name = pick([
      "hits",
      "hits",
      "hits",
      "logins",
      "logins",
      "logins",
      "users",
      "users",
      "tags",
      "tags",
      "nothing",
    ]);
    return {
      sql: `${name} ${alias}`,
      scope: Object.entries(TABLES[name]).map(([own, type]) => ({ sql: `${alias}.${own}`, type })),
    };
  }

  function from(depth) {
    let { sql, scope } = item(depth);
    for (let joins = pick([0, 0, 1, 1, 2]); joins > 0; joins--) {
      const right = item(depth);
      const [a, b] = [pick(ofType(scope, "time"))?.sql, pick(ofType(right.scope, "time"))?.sql];
      const tests = [
        relating(scope, right.scope, ["="]),
        ...times(below(2), () => (chance(0.5) ? relating(scope, right.scope) : test([...scope, ...right.scope]))),
      ];
      if (a && b && chance(0.6))
        tests.splice(0, below(2), `${b} BETWEEN ${a} - ${span()} AND ${a} ${pick("+-")} ${span()}`);
      sql += ` ${pick(["", "", "LEFT ", "RIGHT ", "FULL "])}JOIN ${right.sql} ON ${tests.join(" AND ")}`;
      scope = [...scope, ...right.scope];
    }
    return { sql, scope };
  }

  /** `scope` has all that tells one row from another, so an order by all of it leaves only equal rows tied. */
  function windowCall(scope, type) {
    const partition = chance(0.7) ? `PARTITION BY ${value(scope, pick(scope).type)} ` : "";
    const first = pick([...scope, ...ofType(scope, "time")]);
    const order = `ORDER BY ${first.sql}${pick(["", "", " DESC", " NULLS FIRST"])}`;
    const total = `${order}, ${scope.map(({ sql }) => sql).join(", ")}`;
    const distance = { int: () => pick([1, 3, 100]), time: span }[first.type];
    const bound = (size, side) => pick([`UNBOUNDED ${side}`, "CURRENT ROW", `${size()} ${side}`, `${size()} ${side}`]);
    const frame = (units, size) =>
      chance(0.2)
        ? pick(["PRECEDING", "FOLLOWING"].map((side) => ` ${units} BETWEEN ${size()} ${side} AND ${size()} ${side}`))
        : ` ${units} BETWEEN ${bound(size, "PRECEDING")} AND ${bound(size, "FOLLOWING")}`;
    const rows = () => total + frame("ROWS", () => below(4));
    return pick([
      () =>
        `${aggregate(scope, type)} OVER (${partition}${pick([() => "", () => order, rows, () => order + (distance ? frame("RANGE", distance) : "")])()})`,
      () => `${pick(["lag", "lead"])}(${column(scope, type)}, ${1 + below(2)}) OVER (${partition}${total})`,
      () => `${pick(["first_value", "last_value"])}(${column(scope, type)}) OVER (${partition}${rows()})`,
      ...(type === "int"
        ? [
            () => `${pick(["rank", "dense_rank"])}() OVER (${partition}${order})`,
            () => `row_number() OVER (${partition}${total})`,
          ]
        : []),
    ])();
  }

  function select(depth, types, outer) {
    const { sql, scope } = from(depth);
    const tests = [
      ...times(below(2), () => test(scope, depth)),
      ...times(outer.length > 0 ? 1 : 0, () => relating(scope, outer)),
    ];
    const where = tests.length > 0 ? ` WHERE ${tests.join(" AND ")}` : "";
    const named = (values) => values.map((each, index) => `${each} AS c${index}`).join(", ");
    if (chance(0.35)) {
      const isKey = types.map((type) => ofType(scope, type).length > 0 && chance(0.5));
      const values = types.map((type, index) =>
        isKey[index] ? value(ofType(scope, type), type) : aggregate(scope, type),
      );
      const keys = isKey.flatMap((is, index) => (is ? index + 1 : []));
      const having = chance(0.3)
        ? ` HAVING ${aggregate(scope, "int")} > ${chance(0.3) ? scalar([], "int", 0) : 1}`
        : "";
      return `SELECT ${named(values)} FROM ${sql}${where}${keys.length > 0 ? ` GROUP BY ${keys}` : ""}${having}`;
    }
    // With two window functions, equal rows could be numbered in two ways.
    const windowed = chance(0.4) ? below(types.length + 1) : -1;
    const values = types.map((type, index) =>
      index === windowed ? windowCall(scope, type) : value(scope, type, depth),
    );
    const order = `PARTITION BY ${value(scope, pick(scope).type)} ORDER BY ${pick(scope).sql} ${pick(["", "DESC"])}`;
    const qualify =
      windowed === types.length
        ? ` QUALIFY ${pick(["rank", "dense_rank"])}() OVER (${order}) ${pick(["<=", "=", "<"])} ${1 + below(3)}`
        : "";
    return `SELECT ${chance(0.2) ? "DISTINCT " : ""}${named(values)} FROM ${sql}${where}${qualify}`;
  }

  function query(depth, types = times(1 + below(3), () => pick(TYPES)), outer = []) {
    let sql = select(depth, types, outer);
    if (chance(0.2))
      sql += ` ${pick(["UNION", "INTERSECT", "EXCEPT"])}${pick(["", " ALL"])} ${select(Math.max(0, depth - 1), types, [])}`;
    if (chance(0.2))
      sql += ` ORDER BY ${types.map((_, index) => `c${index}${pick(["", " DESC"])}`).join(", ")} LIMIT ${1 + below(20)} OFFSET ${below(3)}`;
    return { sql, types };
  }

  return query(pick([0, 1, 1, 2])).sql;
}
