// `rtsqlc/browser`: all of the library but `compile`, which reads files to bundle a flow.
export type { Type } from "../runtime/core/values/type.js";
export type { InferredFile, InferredFiles } from "./check/streams/inferred-files.js";
export { CompileError } from "./diagnostics/compile-error.js";
export type { Diagnostic, Span } from "./diagnostics/diagnostic.js";
export { renderDiagnostic } from "./diagnostics/render.js";
export { type PlanFormat, printPlan } from "./explain/print-plan.js";
export type { Column, Expr, Plan, PlanNode } from "./ir/plan.js";
export {
  type CompileOptions,
  compileForFlink,
  type FlinkCompilation,
  type FlinkOptions,
  type Translation,
  translate,
} from "./translate.js";
