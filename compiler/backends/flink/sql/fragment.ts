// Flink SQL is made only here, so that a string from the script becomes a literal or a name, and never code.
import { printable } from "../../../../runtime/core/printable.js";

const OR = 0;
const AND = 1;
const COMPARISON = 2;
const OPERATOR = 3;
const ATOM = 4;

/** No text holds this character, which Unicode sets aside for a program's own use. */
export const STAND_IN = "\ufdd0";

export interface Sql {
  readonly text: string;
  /** The precedence of the fragment's outermost operator. */
  readonly precedence: number;
  /** Whether the fragment names a column. */
  readonly reads: boolean;
  /** The characters that the fragment gains when Flink inlines the view columns that it names. */
  readonly hidden: number;
}

/** A string is a literal, and an array is a list with commas. */
export type Part = Sql | string | number | readonly Part[];

/** The precedence that a part needs to go without parentheses after some keywords, and before some. */
const AFTER: readonly (readonly [RegExp, number])[] = [
  [/(?:[([,]|\b(?:WHEN|THEN|ELSE|WHERE|BY|ON|VALUE))\s*$/, OR],
  [/ (?:AND|OR) $/, AND],
  [/ (?:[<>=]+|BETWEEN) $/, OPERATOR],
];
const BEFORE: readonly (readonly [RegExp, number])[] = [
  [/^\s*(?:[)\],]|(?:WHEN|THEN|ELSE|END|AS)\b)/, OR],
  [/^ (?:AND|OR) /, AND],
  [/^ (?:[<>=]+|BETWEEN) /, OPERATOR],
];

/** A template tag that adds parentheses wherever an operator beside a part binds more tightly than the part. */
export function sql(words: TemplateStringsArray, ...parts: readonly Part[]): Sql {
  const fragments = parts.map(fragmentOf);
  const needed = (rules: typeof AFTER, text: string): number => rules.find(([rule]) => rule.test(text))?.[1] ?? ATOM;
  const texts = fragments.map((fragment, index) => {
    const [before = "", after = ""] = words.slice(index, index + 2);
    const left = index === 0 && before === "" ? OR : needed(AFTER, before);
    const right = index === parts.length - 1 && after === "" ? OR : needed(BEFORE, after);
    return `${within(fragment, Math.max(left, right))}${after}`;
  });
  return { text: words[0] + texts.join(""), precedence: precedenceOf(words), ...namedBy(fragments) };
}

function namedBy(parts: readonly Sql[]): Pick<Sql, "reads" | "hidden"> {
  return { reads: parts.some(({ reads }) => reads), hidden: parts.reduce((sum, { hidden }) => sum + hidden, 0) };
}

function within({ text, precedence }: Sql, least: number): string {
  return precedence < least ? `(${text})` : text;
}

function precedenceOf(words: TemplateStringsArray): number {
  let outline = words.join("x").replace(/(?:INTERVAL|TIMESTAMP) '[^']*'(?: [A-Z]+)?|'[^']*'/g, "x");
  for (let before = ""; before !== outline; ) {
    [before, outline] = [outline, outline.replace(/\([^()]*\)|\[[^[\]]*\]|\bCASE\b(?:(?!\bCASE\b).)*?\bEND\b/g, "x")];
  }
  if (/ (?:OR|AND) /.test(outline)) return outline.includes(" OR ") ? OR : AND;
  return outline.replace(/ (?:[-+*/]|\|\|) /g, "").includes(" ") ? COMPARISON : /[ -]/.test(outline) ? OPERATOR : ATOM;
}

function fragmentOf(part: Part): Sql {
  if (typeof part === "string") return literal(part);
  if (typeof part === "number") return token(String(part));
  return "text" in part ? part : joined(part.map(fragmentOf), ", ", OR, ATOM);
}

/** A keyword, a number or the like that the compiler has spelt itself. */
export function token(text: string): Sql {
  return { text, precedence: /^-./.test(text) ? OPERATOR : ATOM, reads: false, hidden: 0 };
}

export function isPlainText(text: string): boolean {
  return printable(text) === text && !/[\t\n\ufeff\ufdd0-\ufdef]/.test(text) && text.isWellFormed();
}

export function literal(value: string): Sql {
  const quoted = value.replaceAll("'", "''");
  if (isPlainText(value)) return token(`'${quoted}'`);
  const escaped = (unit: string): string => `\\${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  return token(`U&'${quoted.replace(/[^ -[\]-~]/g, escaped)}'`);
}

/** Always in quotes, since Flink reserves hundreds of words. The text must be plain. */
export function name(text: string): Sql {
  return { text: `\`${text.replaceAll("`", "``")}\``, precedence: ATOM, reads: true, hidden: 0 };
}

function joined(parts: readonly Sql[], mark: string, least: number, precedence: number): Sql {
  if (parts.length === 1 && precedence !== ATOM) return parts[0] as Sql;
  return { text: parts.map((part) => within(part, least)).join(mark), precedence, ...namedBy(parts) };
}

export function all(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? token("TRUE") : joined(conditions, " AND ", AND, AND);
}

export function any(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? token("FALSE") : joined(conditions, " OR ", OR, OR);
}

export function concatenated(texts: readonly (Sql | string)[]): Sql {
  return joined(texts.filter((text) => text !== "").map(fragmentOf), " || ", ATOM, OPERATOR);
}

/** Parts of one construct, which no operator beside it can take apart. */
export function clauses(parts: readonly Sql[]): Sql {
  return joined(parts, " ", OR, ATOM);
}

/** `CASE`, with any number of branches. With no `otherwise`, it is NULL if none is taken. */
export function choice(branches: readonly (readonly [test: Sql, result: Part])[], otherwise?: Part): Sql {
  const arms = branches.map(([test, result]) => sql`WHEN ${test} THEN ${result}`);
  const last = otherwise === undefined ? [] : [sql`ELSE ${otherwise}`];
  return sql`CASE ${clauses([...arms, ...last])} END`;
}
