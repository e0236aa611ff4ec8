// Random well-typed expressions. Each knows its text, its type and how to evaluate itself naively.
import { sqlString } from "../support/programs.js";
import { times } from "../support/random.js";
import { COLUMNS, INTS, LONGS, STRINGS, sample } from "./rows.js";
import { bad, calculate, compare, convert, Decimal, NUMBERS, numberIn, widest } from "./values.js";

const LEVELS = {
  OR: 1,
  AND: 2,
  "=": 5,
  "!=": 5,
  "<": 6,
  "<=": 6,
  ">": 6,
  ">=": 6,
  "||": 7,
  "+": 8,
  "-": 8,
  "*": 9,
  "/": 9,
  "%": 9,
};
const [NOT, NULL_TEST, UNARY, ATOM] = [3, 4, 10, 11];
const TESTS = {
  "=": (c) => c === 0,
  "!=": (c) => c !== 0,
  "<": (c) => c < 0,
  "<=": (c) => c <= 0,
  ">": (c) => c > 0,
  ">=": (c) => c >= 0,
};

const nullable = (kind) => ({ kind, nullable: true });
const required = (kind) => ({ kind, nullable: false });
/** Only the parentheses that precedence needs, so that the parser's precedence is tested too. */
const wrap = (expr, least) => (expr.level < least ? `(${expr.sql})` : expr.sql);
const literal = (sql, type, value, more) => ({
  sql,
  type,
  level: sql.startsWith("-") ? UNARY : ATOM,
  evaluate: () => value,
  ...more,
});
const infix = (a, operator, b) => ({
  sql: `${wrap(a, LEVELS[operator])} ${operator} ${wrap(b, LEVELS[operator] + 1)}`,
  level: LEVELS[operator],
});
const call = (name, args) => ({ sql: `${name}(${args.map(({ sql }) => sql).join(", ")})`, level: ATOM });
const as = (expr, type) => (row) => convert(expr.evaluate(row), expr.type, type);
const NULL = literal("NULL", nullable("NULL"), null);

/** Evaluates every argument, and gives NULL if one is. */
const strict = (args, apply) => (row) => {
  const values = args.map((evaluate) => evaluate(row));
  return values.includes(null) ? null : apply(...values);
};

/** A decimal literal is exact beside a PRECISE value. */
function beside(args, types = args.map(({ type }) => type)) {
  if (!types.some(({ kind }) => kind === "PRECISE")) return args;
  return args.map((arg) => {
    const type = { kind: "PRECISE", scale: arg.decimal?.split(".")[1].length, nullable: false };
    return arg.decimal ? { ...arg, type, evaluate: () => new Decimal(arg.decimal) } : arg;
  });
}

/** A quoted integer is a number where all the other values are. */
function unquoted(args) {
  const others = args.filter(({ quoted, type }) => quoted === undefined && type.kind !== "NULL");
  if (others.length === 0 || !others.every(({ type }) => NUMBERS.includes(type.kind))) return args;
  return args.map((arg) => (arg.quoted ? literal(arg.sql, required("INT"), BigInt(arg.quoted)) : arg));
}

const stringLiteral = (text) =>
  literal(sqlString(text), required("STRING"), text, /^-?\d+$/.test(text) && { quoted: text });

const scalarOf = (type) => (type.kind === "LIST" ? scalarOf(type.element) : type);
const withScalar = (type, scalar) =>
  type.kind === "LIST" ? { ...type, element: withScalar(type.element, scalar) } : scalar;

/** Beside a number, text is read as one. Beside a FLOAT, so is a short decimal literal. */
function compared(args) {
  return args.map((arg, index) => {
    const [own, other] = [arg, args[1 - index]].map(({ type }) => scalarOf(type));
    if (arg.decimal && other.kind === "FLOAT")
      return { ...arg, type: required("FLOAT"), evaluate: () => Math.fround(Number(arg.decimal)) };
    if (!["STRING", "BINARY"].includes(own.kind) || !NUMBERS.includes(other.kind)) return arg;
    const exact = { kind: "PRECISE", scale: Math.max(17, other.scale ?? 0), nullable: true };
    const number = { INT: nullable("DOUBLE"), BIGINT: exact, PRECISE: exact }[other.kind] ?? nullable(other.kind);
    const type = withScalar(arg.type, number);
    return { ...arg, type, evaluate: (row) => numberIn(arg.evaluate(row), type) };
  });
}

/** Undefined unless it has no column in it. */
function constantOf(expr) {
  const noRow = new Proxy([], { get: () => bad(required("NULL")) });
  try {
    return expr.evaluate(noRow);
  } catch {
    return undefined;
  }
}

function arithmetic(left, operator, right) {
  const [a, b] = beside(unquoted([left, right]));
  const common = widest(a.type, b.type);
  const mayBeZero = "/%".includes(operator) && Number(constantOf(b) ?? 0) === 0;
  const type = { ...common, nullable: common.nullable || mayBeZero };
  return {
    ...infix(a, operator, b),
    type,
    evaluate: strict([as(a, type), as(b, type)], (x, y) => calculate(operator, x, y, type)),
  };
}

function comparison(left, operator, right) {
  const [a, b] = compared(beside([left, right]));
  const type = widest(a.type, b.type);
  const evaluate = strict([as(a, type), as(b, type)], (x, y) => TESTS[operator](compare(x, y)));
  return { ...infix(a, operator, b), type: { kind: "BOOLEAN", nullable: type.nullable }, evaluate };
}

function logic(a, operator, b) {
  const deciding = operator === "OR";
  function evaluate(row) {
    const x = a.evaluate(row);
    const y = x === deciding ? x : b.evaluate(row);
    return y === deciding ? y : x === null ? null : y;
  }
  return {
    ...infix(a, operator, b),
    type: { kind: "BOOLEAN", nullable: a.type.nullable || b.type.nullable },
    evaluate,
  };
}

function negate(a) {
  const evaluate = strict([a.evaluate], (x) =>
    typeof x === "bigint" ? calculate("-", 0n, x, a.type) : (x.neg?.() ?? -x),
  );
  return { sql: `- ${wrap(a, UNARY)}`, level: UNARY, type: a.type, evaluate };
}

function toList(given) {
  const items = beside(unquoted(given));
  const element = items.map(({ type }) => type).reduce(widest);
  const evaluate = (row) => items.map((item) => as(item, element)(row));
  return { ...call("to_list", items), type: { kind: "LIST", element, nullable: false }, evaluate };
}

function concat(lists) {
  const type = { ...lists.map((list) => list.type).reduce(widest), nullable: true };
  return {
    ...call("concat", lists),
    type,
    evaluate: strict(
      lists.map((list) => as(list, type)),
      (...values) => values.flat(),
    ),
  };
}

function contains(written, given) {
  const [list, item] = compared([written, ...beside([given], [written.type.element])]);
  const element = widest(list.type.element, item.type);
  const evaluate = strict([as(list, { kind: "LIST", element }), as(item, element)], (items, x) =>
    items.some((y) => compare(x, y) === 0),
  );
  return { ...call("contains", [list, item]), type: nullable("BOOLEAN"), evaluate };
}

const simple = (name, arg, from, to, apply) => ({
  ...call(name, [arg]),
  type: nullable(to),
  evaluate: strict([as(arg, from)], apply),
});

export function expressionsFrom(random) {
  const { pick, chance, below } = random;

  function column(test) {
    const index = pick([...COLUMNS.keys()].filter((at) => test(COLUMNS[at].type)));
    return { sql: COLUMNS[index].name, level: ATOM, type: COLUMNS[index].type, evaluate: (row) => row[index] };
  }
  const columnOf = (...kinds) => column(({ kind }) => kinds.includes(kind));
  const choose = (depth, leaves, branches) => pick(depth <= 0 || chance(0.15) ? leaves : branches)();
  const orNull = (expr) => (chance(0.04) ? NULL : expr);
  const integer = (value) =>
    literal(
      String(value),
      required(INTS.includes(value) || BigInt.asIntN(32, value) === value ? "INT" : "BIGINT"),
      value,
    );
  const decimal = (text) => literal(text, required("DOUBLE"), Number(text), { decimal: text });

  function index(list, depth) {
    const place = chance(0.7) ? integer(BigInt(below(4) - 1)) : int(depth);
    const evaluate = strict([list.evaluate, place.evaluate], (items, at) => items[Number(at)] ?? null);
    return { ...call("index", [list, place]), type: { ...list.type.element, nullable: true }, evaluate };
  }

  const int = (depth) =>
    choose(
      depth,
      [() => columnOf("INT"), () => integer(pick(INTS))],
      [
        () => arithmetic(int(depth - 1), pick([..."+-*/%"]), int(depth - 1)),
        () => simple("length", scalar(depth - 1), nullable("STRING"), "INT", (x) => BigInt([...x].length)),
        () => [list(depth - 1)].map((x) => simple("size", x, x.type, "INT", (items) => BigInt(items.length)))[0],
      ],
    );

  const number = (depth) =>
    choose(
      depth,
      [
        () => columnOf(...NUMBERS),
        () => columnOf("INT", "BIGINT"),
        () => integer(pick(LONGS)),
        () => decimal(pick(["0.1", "1.50", "-2.5", "0.0"])),
      ],
      [
        () => int(depth),
        ...times(4, () => () => arithmetic(number(depth - 1), pick([..."+-*/%"]), orNull(number(depth - 1)))),
        () => arithmetic(number(depth - 1), pick([..."+-*/%"]), stringLiteral(pick(["10", "-3", "0"]))),
        // A minus sign before a literal would be part of it.
        () => [number(depth - 1)].map((x) => (/^[\d.]+$/.test(x.sql) ? x : negate(x)))[0],
        () => [number(depth - 1)].map((x) => ({ ...arithmetic(x, "*", x), ...call("square", [x]) }))[0],
        () => index(numbers(depth - 1), depth - 1),
      ],
    );

  const numbers = (depth) =>
    choose(
      depth,
      [() => column(({ element }) => NUMBERS.includes(element?.kind))],
      [
        () => toList([number(depth - 1), ...times(below(3), () => orNull(number(depth - 1)))]),
        () => concat(times(1 + below(2), () => numbers(depth - 1))),
      ],
    );

  const list = (depth) =>
    choose(
      depth,
      [() => columnOf("LIST")],
      [
        () => numbers(depth),
        () => toList([string(depth - 1), number(depth - 1)]),
        () => concat([list(depth - 1), list(depth - 1)]),
      ],
    );

  function joined(a, b) {
    const type = widest(a.type, b.type);
    const wouldAdd = unquoted([a, b]).every((arg) => NUMBERS.includes(arg.type.kind));
    return {
      ...infix(a, wouldAdd ? "||" : "+", b),
      type,
      evaluate: strict([as(a, type), as(b, type)], (x, y) => x + y),
    };
  }

  const string = (depth) =>
    choose(
      depth,
      [() => columnOf("STRING"), () => stringLiteral(pick(STRINGS))],
      [
        () => joined(string(depth - 1), orNull(scalar(depth - 1))),
        () => joined(scalar(depth - 1), string(depth - 1)),
        () => simple("bin2str", binary(depth - 1), nullable("BINARY"), "STRING", String),
      ],
    );

  /** Text that is no literal, since a literal beside a number must spell one. */
  const computed = (depth) =>
    [string(depth)].map((x) => (x.level === ATOM && x.sql.startsWith("'") ? columnOf("STRING") : x))[0];

  const binary = (depth) =>
    choose(
      depth,
      [() => columnOf("BINARY")],
      [() => simple("str2bin", scalar(depth - 1), nullable("STRING"), "BINARY", Buffer.from)],
    );

  const time = () =>
    chance(0.5)
      ? columnOf("TIMESTAMP")
      : [sample(required("TIMESTAMP"), random)].map(([sql, x]) => literal(`'${sql}'`, required("TIMESTAMP"), x))[0];

  function nullTest(a, negated) {
    const evaluate = (row) => (a.evaluate(row) === null) !== negated;
    return {
      sql: `${wrap(a, NULL_TEST)} IS ${negated ? "NOT " : ""}NULL`,
      level: NULL_TEST,
      type: required("BOOLEAN"),
      evaluate,
    };
  }
  const not = (a) => ({
    sql: `NOT ${wrap(a, NOT)}`,
    level: NOT,
    type: a.type,
    evaluate: strict([a.evaluate], (x) => !x),
  });
  const anyTest = () => pick(Object.keys(TESTS));

  const truth = (depth) =>
    choose(
      depth,
      [
        () => columnOf("BOOLEAN"),
        () => comparison(number(0), anyTest(), number(0)),
        () => [chance(0.5)].map((x) => literal(String(x), required("BOOLEAN"), x))[0],
      ],
      [
        ...times(4, () => () => logic(truth(depth - 1), pick(["AND", "OR"]), orNull(truth(depth - 1)))),
        ...[number, number, string, truth].map(
          (side) => () => comparison(side(depth - 1), anyTest(), orNull(side(depth - 1))),
        ),
        ...[binary, list].map((side) => () => comparison(side(depth - 1), pick(["=", "!="]), side(depth - 1))),
        () => comparison(computed(depth - 1), anyTest(), number(depth - 1)),
        () => comparison(columnOf("TIMESTAMP"), anyTest(), time()),
        () => not(truth(depth - 1)),
        () => nullTest(anything(depth - 1), chance(0.5)),
        () => contains(list(depth - 1), pick([number, computed])(depth - 1)),
      ],
    );

  const scalar = (depth) => pick([number, number, string, truth, binary, () => columnOf("TIMESTAMP")])(depth);
  const anything = (depth) => pick([scalar, scalar, number, truth, list])(depth);
  return { anything, truth };
}
