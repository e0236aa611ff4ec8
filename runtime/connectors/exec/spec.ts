import { SpecError } from "../../api/specs/syntax.js";

export interface ExecSpec {
  readonly kind: "exec";
  readonly command: string;
  readonly aggregate: boolean;
  readonly restart: boolean;
  readonly period: number;
}

const WORD = /(?:[^\s'"]|'[^']*'|"[^"]*")+/g;
const SHELL_OPERATOR = /^(?:\|\|?|&&?|<|\d?>.*)$/;

/** A command's words. No shell reads it, so quotes group words and nothing else is special. */
export function splitCommand(command: string): [string, ...string[]] {
  const words = command.match(WORD) ?? [];
  if (command.replace(WORD, "").trim() !== "") throw new SpecError("the command has a quote that is not closed");
  const operator = words.find((word) => SHELL_OPERATOR.test(word));
  if (operator !== undefined) {
    throw new SpecError(
      `no shell reads the command, so ${operator} would be an argument; quote it, or write sh -c '...'`,
    );
  }
  const [program, ...args] = words.map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
  if (!program) throw new SpecError("the command is empty");
  return [program, ...args];
}

/** The program alone, since an argument may be a password or a token. */
export function shownCommand(command: string): string {
  const [program = "", ...args] = command.match(WORD) ?? [];
  return args.length === 0 ? program : `${program} …`;
}
