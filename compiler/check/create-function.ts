import type { UserFunction } from "../ir/plan.js";
import { MAX_COLUMNS } from "../language/limits.js";
import type { CreateFunction } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import type { Catalog } from "./catalog.js";
import { BUILT_IN } from "./function-call.js";

/** Whether the module exists, and exports the function, is found when the flow is bundled. */
export function checkCreateFunction(declaration: CreateFunction, catalog: Catalog): UserFunction | undefined {
  const { diagnostics } = catalog;
  const { parameters, result, module } = declaration;
  const { value, span } = declaration.name;
  const name = value.toLowerCase();
  if (BUILT_IN.has(name) || catalog.functions.has(name)) {
    const hint = "choose another name, and export the function under it";
    return diagnostics.error("duplicate-function", span, `there is already a function ${quoteName(name)}`, hint);
  }
  if (parameters.length > MAX_COLUMNS)
    return diagnostics.error("limit", span, `a function has at most ${MAX_COLUMNS} parameters`);
  // JavaScript's names keep their letter case, so the export is the name as it was typed.
  const typed = diagnostics.textOf(span);
  return { name, module: module.value, exported: typed.startsWith('"') ? value : typed, parameters, result };
}
