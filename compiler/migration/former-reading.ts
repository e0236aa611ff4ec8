// Reads a script as release 0.1.0 did.
import { Diagnostics, TooManyErrors } from "../diagnostics/diagnostic.js";
import { FORMER_DIALECTS } from "../language/dialect.js";

/** The result of `read` in the first former dialect that gives no errors; undefined if each gives some. */
export function readAsFormerly<Result>(script: string, read: (diagnostics: Diagnostics) => Result): Result | undefined {
  for (const dialect of FORMER_DIALECTS) {
    const diagnostics = new Diagnostics(script, dialect);
    try {
      const result = read(diagnostics);
      if (diagnostics.errorCount === 0) return result;
    } catch (error) {
      if (!(error instanceof TooManyErrors)) throw error;
    }
  }
  return undefined;
}
