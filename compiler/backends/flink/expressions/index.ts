// An expression of the plan as Flink SQL that has the same value.

import { type Timestamp, timestampToIso } from "../../../../runtime/core/values/timestamp.js";
import { promote } from "../../../check/expressions/call.js";
import type { Span } from "../../../diagnostics/diagnostic.js";
import { argumentsOf, caseParts, constantsOf, constantValue } from "../../../ir/expr.js";
import { placeOf } from "../../../ir/place.js";
import type { Expr, ExprOf } from "../../../ir/plan.js";
import { foldExpression } from "../../../library/fold-constants.js";
import { implementationOf, isApplied } from "../../../library/index.js";
import { isNested, nullable, sameShape } from "../../../types/type.js";
import type { Job } from "../job.js";
import { all, any, choice, literal, type Sql, sql, token } from "../sql/fragment.js";
import { flinkType, nullOf, WHOLE_DIGITS } from "../sql/types.js";
import { refuseAbsentType, refuseUseOf } from "./absent-types.js";
import { ARITHMETIC } from "./arithmetic.js";
import { CALENDAR_TRANSLATIONS, withInterval } from "./calendar.js";
import type { Call, Site, Translations } from "./call.js";
import { COMPARISONS, compared, comparedAcross } from "./comparison.js";
import { converted } from "./conversions.js";
import { ENCODING_FUNCTIONS } from "./encodings.js";
import { LIST_FUNCTIONS } from "./lists.js";
import { NESTED_TRANSLATIONS, nestedValue } from "./nested.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { OTHER_OPERATORS } from "./other-operators.js";
import { PATTERN_FUNCTIONS } from "./patterns.js";
import { refuseLargeScale } from "./precise.js";
import { TEXT_FUNCTIONS } from "./text.js";
import { TIME_FUNCTIONS } from "./times.js";

/** In characters. Only where a value cannot be named does an expression grow faster than the script. */
const LONGEST_EXPRESSION = 100_000;
/** Flink reads no number whose digits would not fit in a BIGINT. */
const LITERAL_DIGITS = 18;
/** A flow limits how large their results are. */
const FAIL_ONLY_BY_SIZE =
  `|| concat concat_ws array_to_string replace repeat lpad rpad hex to_hex to_base64 encode url_encode
  regexp_like regexp_extract regexp_substr regexp_extract_all regexp_count regexp_replace`.split(/\s+/);

export const TRANSLATIONS: Translations = {
  ...ARITHMETIC,
  ...COMPARISONS,
  ...ENCODING_FUNCTIONS,
  ...LIST_FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...OTHER_OPERATORS,
  ...CALENDAR_TRANSLATIONS,
  ...NESTED_TRANSLATIONS,
  ...PATTERN_FUNCTIONS,
  ...TEXT_FUNCTIONS,
  ...TIME_FUNCTIONS,
};

export interface Scope extends Pick<Site, "once"> {
  readonly job: Job;
  /** The value of a column, or of a property of the event; undefined for any other expression. */
  given(expr: Expr): Sql | undefined;
}

export function siteAt(span: Span | undefined, { job, once }: Pick<Scope, "job" | "once">): Site {
  return { ...job.at(span), once };
}

/** For where a value cannot be named, as in a table's columns or a SELECT that groups. */
export function inlineSite(span: Span | undefined, job: Job): Site {
  return siteAt(span, { job, once: (value) => value });
}

/** `outer` is the place of what the expression is a part of. */
export function translateExpr(expr: Expr, scope: Scope, outer?: Span): Sql {
  const given = scope.given(expr);
  if (given !== undefined) return given;
  const span = placeOf(expr) ?? outer;
  const site = siteAt(span, scope);
  const refused = refuseLargeScale(expr.type, site) ?? refuseAbsentType(expr.type, site);
  if (refused !== undefined) return refused;
  if (expr.kind === "constant") return constantSql(expr, site);
  if (expr.kind === "user") {
    const hint = "call it in a flow that reads the job's topic, or write it with the built-in functions";
    return site.refuse(`Flink cannot run ${expr.definition.name}, which is JavaScript`, hint);
  }
  // Left to find this itself, Flink's planner may then fail on a condition that no row passes.
  if (isApplied(expr) && !implementationOf(expr).takesNull && constantsOf(expr.args).includes(null))
    return nullOf(expr.type);
  const translate = (part: Expr): Sql => translateExpr(part, scope, span);
  const whole =
    comparedAcross(expr, translate, site) ?? withInterval(expr, translate, site) ?? nestedValue(expr, translate, site);
  if (whole !== undefined) return bounded(whole, site);
  // CASE only chooses among its results, and compares nothing but its subject.
  const used = expr.kind === "case" ? [caseParts(expr.args).subject ?? []].flat() : [...argumentsOf(expr), expr];
  for (const part of used) {
    const absent = refuseUseOf(part.type, part === expr ? "use this form to make" : "calculate with", site);
    if (absent !== undefined) return absent;
  }
  const args = argumentsOf(expr).map(translate);
  if (isApplied(expr) && implementationOf(expr).fails && !FAIL_ONLY_BY_SIZE.includes((expr as ExprOf<"call">).name)) {
    site.warn("where a calculation such as this fails, the job gives NULL or drops the row, and reports nothing");
  }
  return bounded(combined(expr, args, site), site);
}

function bounded(result: Sql, site: Site): Sql {
  if (result.text.length <= LONGEST_EXPRESSION) return result;
  const message = `in Flink SQL this would be over ${LONGEST_EXPRESSION} characters long`;
  return site.refuse(message, "name its parts in nested SELECTs, or put a long list of values in a table");
}

function combined(expr: Expr, args: readonly Sql[], site: Site): Sql {
  switch (expr.kind) {
    case "and":
      return all(args);
    case "or":
      return any(args);
    case "case": {
      const { subject, branches, otherwise } = caseParts(args);
      const tested = subject && site.once(subject, "subject");
      const type = (expr.args[0] as Expr).type;
      const test = (value: Sql): Sql => (tested ? compared(tested, "=", value, type, site) : value);
      return choice(
        branches.map(([value, result]) => [test(value), result]),
        otherwise,
      );
    }
    case "promote":
    case "cast":
      if (
        expr.kind === "cast" &&
        !expr.implied &&
        [expr, ...expr.args].some(({ type }) => isNested(type)) &&
        !sameShape(expr.type, expr.args[0].type)
      )
        return site.refuse("a job cannot CAST a list as a flow does", "UNNEST the list, and cast its items");
      return converted(args[0] as Sql, expr.args[0].type, expr.type, site);
    case "call": {
      const { name, type } = expr;
      const call = {
        ...site,
        name,
        args,
        exprs: expr.args,
        constants: constantsOf(expr.args),
        type,
      } as unknown as Call;
      return TRANSLATIONS[name]?.(call) ?? site.refuse(`Flink has nothing that does what ${name} does`);
    }
    case "constant":
    case "column":
    case "attribute":
    case "user":
      throw new Error(`the rows have no ${expr.kind} for this expression`);
  }
}

function constantSql(expr: ExprOf<"constant">, site: Site): Sql {
  const { text, type } = expr;
  if (text === null) return nullOf(type);
  switch (type.kind) {
    case "JSON":
      return literal(constantValue(expr) as string);
    case "STRUCT":
    case "MAP":
    case "LIST":
      return (
        refuseUseOf(type, "hold a constant that is", site) ??
        site.refuse("a job has no constant LIST of this form", "write it as [a, b]")
      );
    case "STRING":
      return literal(text);
    case "BINARY":
      return sql`CAST(${token(`X'${Buffer.from(text, "latin1").toString("hex")}'`)} AS BYTES)`;
    case "DATE":
    case "TIMESTAMP": {
      const [time] = constantsOf([foldExpression(promote(expr, nullable("TIMESTAMP")))]);
      const iso = timestampToIso(time as Timestamp);
      if (!/^(?!0000)\d{4}-/.test(iso)) return site.refuse("Flink's times are in the years 1 to 9999");
      return token(`TIMESTAMP '${iso.slice(0, -1).replace("T", " ")}'`);
    }
    case "PRECISE":
      if (text.replace(/-|\..*/g, "").length > WHOLE_DIGITS)
        return site.refuse(`a job's PRECISE has at most ${WHOLE_DIGITS} digits before the point`);
      if (text.replace(/\D/g, "").length > LITERAL_DIGITS) return sql`CAST(${text} AS ${flinkType(type)})`;
      return type.scale === 0 ? sql`CAST(${token(text)} AS ${flinkType(type)})` : token(text);
    case "FLOAT":
      return sql`CAST(${text} AS FLOAT)`;
    case "DOUBLE":
      if (!/\d/.test(text)) return sql`CAST(${text} AS DOUBLE)`;
      return token(text.includes("e") ? text.toUpperCase() : `${text}E0`);
    default:
      return token(text.toUpperCase());
  }
}
