import { dirname } from "node:path";
import { addOnsOf, hasChanges } from "./bundle/add-ons.js";
import { bundle } from "./bundle/index.js";
import { reportModuleErrors } from "./bundle/module-errors.js";
import { CompileError } from "./diagnostics/compile-error.js";
import { Diagnostics } from "./diagnostics/diagnostic.js";
import { inferFiles } from "./infer/script.js";
import { holdsSecret } from "./ir/secrets.js";
import type { CompileOptions, Translation } from "./translate.js";
import { analyse, DEFAULT_FILENAME } from "./translate.js";

export * from "./browser.js";

export interface Compilation extends Translation {
  /** The standalone program: the text of `flow.js`. */
  readonly javascript: string;
  /** The files that went into it for the script's functions. */
  readonly modules: readonly string[];
}

/** Compiles an rtsql script. Rejects with a CompileError if the script has errors. */
export async function compile(script: string, options: CompileOptions = {}): Promise<Compilation> {
  const { filename = DEFAULT_FILENAME, withKafka = false, with: asked = [] } = options;
  const diagnostics = new Diagnostics(script);
  const files = await inferFiles(script, { known: options.files, folder: options.folder });
  const { translation, checked } = analyse(diagnostics, { ...options, files });
  try {
    const { text, files: modules } = await bundle(translation.typescript, dirname(filename), {
      entry: "main",
      userCode: checked.functions.length > 0,
      tables: hasChanges(translation.plan),
      addOns: addOnsOf(translation.plan, withKafka ? ["kafka", ...asked] : asked),
      secret: holdsSecret(translation.plan),
    });
    return { ...translation, javascript: text, modules };
  } catch (error) {
    if (!reportModuleErrors(error, checked.functions, diagnostics)) throw error;
    throw new CompileError(diagnostics.all(), script, filename);
  }
}
