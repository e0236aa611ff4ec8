// Carries out the statements of one submitted text.

import { SETTINGS } from "../../compiler/check/settings.js";
import type { InferredFiles } from "../../compiler/check/streams/inferred-files.js";
import { Diagnostics } from "../../compiler/diagnostics/diagnostic.js";
import { inferFiles } from "../../compiler/infer/script.js";
import { MAX_SCRIPT_LENGTH } from "../../compiler/language/limits.js";
import { splitScript } from "../../compiler/parse/split.js";
import { type CheckedStatement, StatementError, StatementText } from "../../compiler/session/statement.js";
import { causeOf } from "../../runtime/core/errors.js";
import { printable } from "../../runtime/core/printable.js";
import { FLOW_SETTINGS, IDLE_TIME, type Settings, SLACK_TIME } from "../../runtime/core/settings.js";
import { AUTOWATCH, FIRST_LINE, flagOf, settingOf } from "../config/settings.js";
import type { Flows } from "../flows/flows.js";
import type { Definitions } from "./definitions.js";
import type { Policy } from "./policy.js";
import type { Session } from "./session.js";

const MAX_STATEMENTS = 1000;

export interface Answer {
  /** The statements' output, and last the error, if one `failed`. */
  readonly message: string;
  readonly failed: boolean;
  /** Warnings, and what a new flow has said. */
  readonly notes: string;
  /** The last flow that was started. */
  readonly flow?: number | undefined;
  /** That flow reads only files, and so will end. */
  readonly finite: boolean;
}

/** The part of the environment on which statements act. */
export interface StatementExecutor {
  readonly settings: Settings;
  readonly policy: Policy | undefined;
  readonly definitions: Definitions;
  readonly flows: Flows;
  check(source: StatementText, settings: Settings, files: InferredFiles): CheckedStatement;
  create(source: StatementText, settings: Settings, checked: CheckedStatement): Promise<void>;
  dropStream(name: string): Promise<string[]>;
  dropAlert(name: string): Promise<string[]>;
  cancel(id: number): Promise<void>;
}

/** On a server, these say where it listens and whom it calls, and so are its owner's. */
function isOwnersKey(key: string): boolean {
  return FLOW_SETTINGS.has(key) && key !== SLACK_TIME && key !== IDLE_TIME;
}

export class Submission {
  private readonly lines: string[] = [];
  private readonly notes: string[] = [];
  private readonly ignored = new Set<string>();
  private started: { flow: number; finite: boolean } | undefined;
  private readonly settings: Record<string, string> = {};

  constructor(
    private readonly environment: StatementExecutor,
    private readonly options: Settings,
    private readonly session: Session | undefined,
  ) {
    const { policy, settings } = environment;
    for (const [key, value] of Object.entries(settings))
      if (policy === undefined || !isOwnersKey(key)) this.set(key, value);
    for (const [key, value] of Object.entries(options)) this.set(key, value);
  }

  /** Stops at the first statement that fails. */
  async run(script: string): Promise<Answer> {
    let failed = false;
    try {
      for (const source of statementsOf(script, Number(this.options[FIRST_LINE]) || 1)) {
        await this.carryOut(source);
        await new Promise(setImmediate);
      }
    } catch (error) {
      failed = true;
      this.lines.push(error instanceof StatementError ? error.message : printable(`error: ${causeOf(error)}`));
    }
    return { message: this.lines.join("\n"), failed, notes: this.notes.join("\n"), finite: false, ...this.started };
  }

  private set(key: string, value: string): void {
    const { policy, settings } = this.environment;
    if (!SETTINGS.has(key)) return;
    if (policy === undefined || !isOwnersKey(key)) this.settings[key] = value;
    else if (value !== settingOf(settings, key)) this.ignored.add(key);
  }

  private async carryOut(source: StatementText): Promise<void> {
    const { environment } = this;
    const files = await inferFiles(source.text, {
      policy: environment.policy,
      taken: environment.definitions.sourceNames(),
      stdin: () => Promise.reject(new Error("a flow of the shell or the server has no standard input")),
    });
    const checked = environment.check(source, this.settings, files);
    const { statement, warnings, listing } = checked;
    if (warnings !== "") this.notes.push(warnings);
    switch (statement.kind) {
      case "set":
        return this.set(statement.key, statement.value);
      case "createStream":
      case "createFunction":
        await environment.create(source, this.settings, checked);
        return this.print(
          statement.kind === "createFunction" ? "CREATE FUNCTION" : `CREATE ${statement.table ? "TABLE" : "STREAM"}`,
        );
      case "dropStream":
        this.notes.push(...(await environment.dropStream(statement.name.value)));
        return this.print(/^drop\s+table/i.test(source.text) ? "DROP TABLE" : "DROP STREAM");
      case "dropAlert":
        this.notes.push(...(await environment.dropAlert(statement.name.value)));
        return this.print("DROP ALERT");
      case "dropFlow":
        await environment.cancel(Number(statement.id.value));
        return this.print("DROP FLOW");
      case "query":
      case "createStreamAs":
        return this.startFlow(source, checked, statement.kind === "query" ? undefined : statement.name.value);
      default:
        return this.print(listing.trimEnd());
    }
  }

  private print(text: string): void {
    if (text !== "") this.lines.push(text);
  }

  private async startFlow({ text }: StatementText, checked: CheckedStatement, name: string | undefined): Promise<void> {
    const { definitions, flows, settings, policy } = this.environment;
    const flow = flows.last + 1;
    const definition = definitions.define(text, { ...this.settings }, checked, flow);
    const watches = flagOf({ ...settings, ...this.options }, AUTOWATCH);
    for (const key of this.ignored) this.notes.push(`warning: ${key} is for the server's owner to set, and is ignored`);
    const forPorts = policy === undefined ? { ...settings, ...this.options, ...this.settings } : settings;
    const messages = await flows.start(definition, name, forPorts, { session: this.session, watches });
    const published = new Set(definition.inputs.flatMap((input) => input.definition?.flow ?? []));
    for (const source of published) messages.push(`it gets the rows that flow ${source} gives from now on`);
    this.notes.push(...messages.map((line) => printable(`flow ${flow}: ${line}`)));
    this.started = { flow, finite: definition.finite };
  }
}

function statementsOf(script: string, firstLine: number): StatementText[] {
  if (script.length > MAX_SCRIPT_LENGTH)
    throw new Error(`the text is over the limit of ${MAX_SCRIPT_LENGTH} characters`);
  const statements: StatementText[] = [];
  let [line, counted] = [firstLine, 0];
  // Each is parsed again by itself, which reports what is wrong with it.
  for (const { start, end, kind } of splitScript(new Diagnostics(script))) {
    line += script.slice(counted, start).split("\n").length - 1;
    counted = start;
    if (statements.push(new StatementText(script.slice(start, end), line)) > MAX_STATEMENTS)
      throw new Error(`one text holds at most ${MAX_STATEMENTS} statements`);
    if (kind === "broken") break;
  }
  return statements;
}
