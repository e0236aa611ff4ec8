import type { Diagnostic } from "./diagnostic.js";
import { renderDiagnostic } from "./render.js";

/** A script that cannot be compiled. The message is every diagnostic, as the command line prints them. */
export class CompileError extends Error {
  override readonly name = "CompileError";

  constructor(
    readonly diagnostics: readonly Diagnostic[],
    script: string,
    filename: string,
  ) {
    super(diagnostics.map((diagnostic) => renderDiagnostic(diagnostic, script, filename)).join("\n\n"));
  }
}
