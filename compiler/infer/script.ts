// Infers each file that a script's queries name by its path.

import { causeOf } from "../../runtime/core/errors.js";
import { claimName, type InferredFile, type InferredFiles, requestsIn } from "../check/streams/inferred-files.js";
import { Diagnostics, TooManyErrors } from "../diagnostics/diagnostic.js";
import type { Statement } from "../parse/ast.js";
import { parse } from "../parse/index.js";
import { streamName } from "./draft.js";
import { InferenceError } from "./errors.js";
import type { FileAccess } from "./files.js";

const MAX_FILES = 1000;

export interface ScriptInference extends FileAccess {
  /** What an earlier compilation inferred. These files are not read again. */
  readonly known?: InferredFiles | undefined;
  /** Names that the streams must not have. */
  readonly taken?: Iterable<string>;
}

/** The script's errors are left for the checker to report. */
function parsed(script: string): Statement[] {
  try {
    return parse(new Diagnostics(script));
  } catch (error) {
    if (error instanceof TooManyErrors) return [];
    throw error;
  }
}

export async function inferFiles(
  script: string,
  { known = {}, taken, ...access }: ScriptInference,
): Promise<InferredFiles> {
  const files = new Map<string, InferredFile>();
  const requests = requestsIn(parsed(script));
  const names = new Set(requests.length === 0 ? [] : taken);
  for (const [index, { key, path, options }] of requests.entries()) {
    const name = claimName(streamName(path.value), names);
    try {
      if (index >= MAX_FILES) throw new InferenceError(`a script names at most ${MAX_FILES} files`, "use a glob");
      const earlier = Object.hasOwn(known, key) ? known[key] : undefined;
      // Most scripts name no file, and need not load the readers.
      files.set(
        key,
        earlier ??
          (await (await import("./files.js")).inferPath(path.value, { ...options, name, nested: true }, access)),
      );
    } catch (error) {
      files.set(key, error instanceof InferenceError ? error.parts : { problem: causeOf(error) });
    }
  }
  return Object.fromEntries(files);
}
