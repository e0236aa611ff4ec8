import type { SourceSpec } from "../runtime/connectors/source-spec.js";
import { flinkScript } from "./backends/flink/index.js";
import { type FlumeTopic, type Routes, route } from "./backends/flink/routes.js";
import { emit } from "./backends/js/index.js";
import { type CheckedScript, check } from "./check/index.js";
import type { InferredFiles } from "./check/streams/inferred-files.js";
import { CompileError } from "./diagnostics/compile-error.js";
import { type Diagnostic, Diagnostics, TooManyErrors } from "./diagnostics/diagnostic.js";
import { sourcesIn } from "./ir/graph.js";
import type { Plan } from "./ir/plan.js";
import { readAsFormerly } from "./migration/former-reading.js";
import { parse } from "./parse/index.js";
import { makePlan } from "./plan/index.js";
import { listingOf } from "./plan/listing.js";

export const DEFAULT_FILENAME = "query.sql";

export interface CompileOptions {
  /** The script's name in messages. The modules of its functions are looked for beside that file. */
  readonly filename?: string;
  /** Settings as they stand before the script's first line. */
  readonly settings?: Readonly<Record<string, string>>;
  /** Gives the flow Kafka's client though the script names no topic, so that `--input` and `--output` can. */
  readonly withKafka?: boolean;
  /** The connectors and codecs that the flow is to have though the script does not name them, as with `--with`. */
  readonly with?: readonly string[];
  /** Where relative paths begin when the script is compiled; by default the working directory, or `/` in a browser. */
  readonly folder?: string;
  /** The columns of the files that FROM names by their paths. `compile` infers those that are not here. */
  readonly files?: InferredFiles;
}

export interface Translation {
  readonly plan: Plan;
  /** The generated program, which imports `rtsqlc/runtime`. */
  readonly typescript: string;
  /** The output of the script's SHOW, DESCRIBE and EXPLAIN statements. */
  readonly listing: string;
  readonly warnings: readonly Diagnostic[];
}

export interface FlinkOptions extends Omit<CompileOptions, "withKafka" | "with">, Routes {}

export interface FlinkCompilation extends Translation {
  /** The text of `job.sql`. */
  readonly sql: string;
  /** The sources that the job reads. `plan` has them as the script declares them. */
  readonly sources: readonly SourceSpec[];
  readonly flumeTopics: readonly FlumeTopic[];
}

/** All of `compile` but the bundling. It does no I/O. */
export function translate(script: string, options: CompileOptions = {}): Translation {
  return analyse(new Diagnostics(script), options).translation;
}

/** Compiles an rtsql script into one of Flink SQL. It does no I/O. */
export function compileForFlink(script: string, options: FlinkOptions = {}): FlinkCompilation {
  const { filename = DEFAULT_FILENAME, folder = process.cwd() } = options;
  const diagnostics = new Diagnostics(script);
  const { translation, checked } = analyse(diagnostics, options);
  const routed = route(translation.plan, options);
  const sql = orThrow(diagnostics, filename, () => flinkScript(routed, checked, folder, diagnostics));
  return {
    ...translation,
    warnings: diagnostics.all(),
    sql,
    sources: sourcesIn(routed.plan),
    flumeTopics: routed.flumeTopics,
  };
}

/** Throws if the stage reports an error. */
function orThrow<Result>(diagnostics: Diagnostics, filename: string, stage: () => Result): Result {
  try {
    const result = stage();
    if (diagnostics.errorCount === 0) return result;
  } catch (error) {
    if (!(error instanceof TooManyErrors)) throw error;
  }
  throw new CompileError(diagnostics.all(), diagnostics.script, filename);
}

export function analyse(
  diagnostics: Diagnostics,
  { filename = DEFAULT_FILENAME, settings = {}, files }: CompileOptions,
): { translation: Translation; checked: CheckedScript } {
  const { script } = diagnostics;
  const checked = orThrow(diagnostics, filename, () => check(parse(diagnostics), settings, diagnostics, files));
  const former = readAsFormerly(script, (own) => check(parse(own), settings, own).printed);
  const plan = makePlan(checked.printed, checked.settings, undefined, former);
  return {
    translation: { plan, typescript: emit(plan, script), listing: listingOf(checked), warnings: diagnostics.all() },
    checked,
  };
}
