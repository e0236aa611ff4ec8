import type { UserFunction } from "../ir/plan.js";
import { MAX_COLUMNS } from "../language/limits.js";
import type { CreateFunction } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";
import type { Catalog } from "./catalog.js";

/** A script's own function hides any other built-in one, so that adding a built-in function breaks no script. */
const RESERVED_NAMES: ReadonlySet<string> = new Set(
  `abs approx_count_distinct approx_percentile avg bin2str ceil coalesce concat contains count current_timestamp date_trunc
  epoch_ms event_timestamp extract first_value floor format_timestamp greatest host in_subnet index json_value lag
  last_value least length ln lower ltrim max max_by md5 min min_by nullif parse_timestamp power priority priority_level
  regexp_extract regexp_like regexp_replace replace round row_number rtrim size split split_part sqrt square starts_with
  stddev str2bin strpos substring sum to_list trim upper window_end window_start`.split(/\s+/),
);

/** Whether the module exists, and exports the function, is found when the flow is bundled. */
export function checkCreateFunction(declaration: CreateFunction, catalog: Catalog): UserFunction | undefined {
  const { diagnostics } = catalog;
  const { parameters, result, module } = declaration;
  const { value, span } = declaration.name;
  const name = value.toLowerCase();
  if (RESERVED_NAMES.has(name) || catalog.functions.has(name)) {
    const hint = "choose another name, and export the function under it";
    return diagnostics.error("duplicate-function", span, `there is already a function ${quoteName(name)}`, hint);
  }
  if (parameters.length > MAX_COLUMNS)
    return diagnostics.error("limit", span, `a function has at most ${MAX_COLUMNS} parameters`);
  // JavaScript's names keep their letter case, so the export is the name as it was typed.
  const typed = diagnostics.textOf(span);
  return { name, module: module.value, exported: typed.startsWith('"') ? value : typed, parameters, result };
}
