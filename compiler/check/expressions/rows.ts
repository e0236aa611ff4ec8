// Comparisons of rows that are written out, such as `(a, b) = (1, 2)` and `(a, b) IN ((1, 2), (3, 4))`.

import { logical } from "../../ir/expr.js";
import type { Expr } from "../../ir/plan.js";
import { MAKE_STRUCT, primitiveCall, structOf } from "../../library/nested.js";
import { ROW_TESTS } from "../../library/row-tests.js";
import { variable } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import { type CallSite, checkCall } from "./call.js";
import type { Operand } from "./literals.js";

const ANYTHING = variable("a", "ANY");
const ALIKE = {
  name: "",
  signature: { parameters: [], rest: ANYTHING, result: ANYTHING },
  compares: "to test",
} as const;

/** For each field, its operand in each row. Undefined unless all are rows of one length. */
function columnsOfRows(operands: readonly Operand[]): Operand[][] | undefined {
  const rows = operands.map(({ node, expr }) => {
    const nodes =
      node.kind === "struct" ? node.values : node.kind === "call" && node.name.value === "row" ? node.args : [];
    const isRow =
      expr.kind === "call" && expr.name === MAKE_STRUCT.name && expr.type.kind === "STRUCT" && expr.type.positional;
    return isRow ? nodes.map((part, index) => ({ node: part, expr: expr.args[index] as Expr })) : [];
  });
  const [first = []] = rows;
  if (first.length === 0 || rows.some(({ length }) => length !== first.length)) return undefined;
  return first.map((_, index) => rows.map((row) => row[index] as Operand));
}

/** `checkCall` for an operator that compares. The fields of rows are given one type as plain values would be. */
export function checkComparison(operands: readonly Operand[], site: CallSite): Expr | undefined {
  const { name } = site.callable;
  const fields = columnsOfRows(operands);
  if (fields === undefined) return checkCall(operands, site);
  if (name === "=" || name === "!=") {
    const tests = fields.map((column) => checkComparison(column, site));
    return tests.every((test) => test !== undefined) ? logical(name === "=" ? "and" : "or", tests) : undefined;
  }
  const columns = fields.map((column) => checkCall(column, { ...site, callable: ALIKE })?.args);
  if (!columns.every((column) => column !== undefined)) return undefined;
  const rows = operands.map(({ node }, row) => ({
    node,
    expr: structOf(
      undefined,
      columns.map((column) => column[row] as Expr),
    ),
  }));
  const [call, test] = [checkCall(rows, site), ROW_TESTS.get(name)];
  return call && test ? primitiveCall(test, call.args, nullable("BOOLEAN")) : call;
}
