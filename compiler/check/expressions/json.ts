// Taking JSON apart, and making it.

import { constant, constantsOf } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { MAX_JSON_STEPS, PATH_EXAMPLE, parsePath } from "../../library/formats/json-value.js";
import {
  JSON_EXTRACT,
  JSON_EXTRACT_PATH,
  JSON_EXTRACT_PATH_TEXT,
  JSON_EXTRACT_STRING,
  primitiveCall,
  TO_JSON,
} from "../../library/nested.js";
import { arrayItems } from "../../parse/array-text.js";
import type { ArrowOperator } from "../../parse/ast.js";
import { isInteger, isNested, isText, nullable, required, withNullability } from "../../types/type.js";
import { promote } from "./call.js";
import type { Operand } from "./literals.js";
import { mismatch, type Site } from "./mismatch.js";

const JSON_TYPE = nullable("JSON");
const STRING = nullable("STRING");
/** A key such as `$ref` is no path. */
const PATH_START = /^\$(?:$|[.[])/;

/** A STRING becomes a string of JSON. The result is NULL too where it would be over the limit of a text's length. */
export function asJson(expr: Expr): Expr {
  if (expr.type.kind === "JSON" || expr.type.kind === "NULL") return promote(expr, JSON_TYPE);
  return primitiveCall(TO_JSON, [expr], JSON_TYPE);
}

/** The JSON that a function takes apart, which a STRING holds as text. */
export function documentIn(operand: Operand, site: Site): Expr | undefined {
  const { expr } = operand;
  if (isNested(expr.type) || expr.type.kind === "JSON") return asJson(expr);
  return isText(expr.type) || expr.type.kind === "NULL"
    ? promote(expr, STRING)
    : mismatch(operand, "JSON or a STRING", site);
}

function stepsOf(step: Operand, site: Site): Expr[] | undefined {
  const { type } = step.expr;
  const [text] = constantsOf([step.expr]);
  if (isInteger(type) || type.kind === "NULL") return [step.expr];
  if (type.kind !== "STRING") return mismatch(step, "a key, an index or a path", site);
  if (typeof text !== "string" || !PATH_START.test(text)) return [step.expr];
  const path = parsePath(text.replaceAll("[#-", "[-"));
  if (typeof path === "string") return site.diagnostics.error("bad-argument", step.node.span, path, PATH_EXAMPLE);
  return path.map((each) => constant(each, required(typeof each === "string" ? "STRING" : "INT")));
}

function looseStepsOf(path: Operand, site: Site): Expr[] | undefined {
  const { expr } = path;
  if (expr.kind === "call" && expr.name === "to_list") return expr.args.map((step) => promote(step, STRING));
  const items = expr.kind === "constant" && expr.text !== null ? arrayItems(expr.text) : undefined;
  return (
    items?.map((item) => constant(item, withNullability(STRING, item === null))) ??
    mismatch(path, "a path such as '{a,0}'", site)
  );
}

export function checkArrow(operator: ArrowOperator, [whole, step]: readonly Operand[], site: Site): Expr | undefined {
  const isLoose = operator.startsWith("#");
  const steps = (isLoose ? looseStepsOf : stepsOf)(step as Operand, site);
  return steps && extraction(whole as Operand, steps, operator, site);
}

/** A run of arrows is one call, which reads the text once. */
export function extraction(
  whole: Operand,
  steps: readonly Expr[],
  operator: ArrowOperator,
  site: Site,
): Expr | undefined {
  const [json, text] = operator.startsWith("#")
    ? [JSON_EXTRACT_PATH, JSON_EXTRACT_PATH_TEXT]
    : [JSON_EXTRACT, JSON_EXTRACT_STRING];
  const document = documentIn(whole, site);
  if (document === undefined) return undefined;
  const args = [...(document.kind === "call" && document.name === json.name ? document.args : [document]), ...steps];
  if (args.length > MAX_JSON_STEPS + 1)
    return site.diagnostics.error("limit", site.span, `a JSON path has at most ${MAX_JSON_STEPS} steps`);
  return operator.endsWith(">>") ? primitiveCall(text, args, STRING) : primitiveCall(json, args, JSON_TYPE);
}
