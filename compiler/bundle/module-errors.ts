import { basename } from "node:path";
import type { BuildFailure } from "esbuild";
import type { Diagnostics } from "../diagnostics/diagnostic.js";
import { importedName } from "../library/user-functions.js";
import type { CreateFunction } from "../parse/ast.js";

const MOST_REPORTED = 10;

/** Reports what the bundler found wrong with the modules of a script's functions. False if it is something else. */
export function reportModuleErrors(
  error: unknown,
  functions: readonly CreateFunction[],
  diagnostics: Diagnostics,
): boolean {
  const [first] = functions;
  const { errors = [] } = error as Partial<BuildFailure>;
  if (first === undefined) return false;
  for (const { text, location } of errors.slice(0, MOST_REPORTED)) {
    const importer = location?.file.startsWith("generated:")
      ? functions.find(({ name }) => location.lineText.includes(` as ${importedName(name.value.toLowerCase()).text} }`))
      : undefined;
    if (importer === undefined) {
      const owner = functions.find(({ module }) => basename(module.value) === basename(location?.file ?? "")) ?? first;
      const place = location === null ? "" : `${basename(location.file)}:${location.line}:${location.column + 1}: `;
      diagnostics.error("bad-module", owner.module.span, `this module does not compile: ${place}${text}`);
    } else if (text.startsWith("No matching export")) {
      const typed = diagnostics.textOf(importer.name.span);
      const hint = `it needs export function ${typed}(...), in the same letter case`;
      diagnostics.error("bad-module", importer.name.span, `${importer.module.value} exports no ${typed}`, hint);
    } else {
      const hint = "a path is relative to the script's folder, or else to the working directory";
      diagnostics.error("bad-module", importer.module.span, `cannot bundle this module: ${text}`, hint);
    }
  }
  return errors.length > 0;
}
