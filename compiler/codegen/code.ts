// The only way to make generated code. Whatever is not already Code is quoted on its way in,
// so a query's text cannot become code by mistake.

import { printable, printableLine, shorten } from "../../runtime/core/printable.js";
import type * as runtime from "../../runtime/index.js";

export type RuntimeName = keyof typeof runtime;

const PRECEDENCE = {
  "?:": 1,
  "||": 2,
  "&&": 3,
  "===": 4,
  "!==": 4,
  "<": 5,
  "<=": 5,
  ">": 5,
  ">=": 5,
  "+": 6,
  "-": 6,
  "*": 7,
  "/": 7,
  prefix: 8,
  primary: 9,
} as const;

export type Operator = Exclude<keyof typeof PRECEDENCE, "?:" | "prefix" | "primary">;

/** Doubles never meet these operators, so no NaN can make an opposite wrong. */
const OPPOSITE: Partial<Record<Operator, Operator>> = {
  "===": "!==",
  "!==": "===",
  "<": ">=",
  ">=": "<",
  ">": "<=",
  "<=": ">",
};
const LINE_WIDTH = 100;

class Fragment {
  constructor(
    readonly text: string,
    readonly precedence: number = PRECEDENCE.primary,
    readonly negate?: () => Fragment,
  ) {}

  /** The text, in parentheses if its precedence is below `least`. */
  within(least: number): string {
    return this.precedence < least ? `(${this.text})` : this.text;
  }
}

export type Code = Fragment;
type Literal = string | number | bigint | boolean | null;
export type Part = Code | Literal;

export function literal(part: Part): Code {
  if (part instanceof Fragment) return part;
  if (typeof part === "string") return new Fragment(printable(JSON.stringify(part)));
  const text = typeof part === "bigint" ? `${part}n` : Object.is(part, -0) ? "-0" : String(part);
  return new Fragment(text, text.startsWith("-") ? PRECEDENCE.prefix : PRECEDENCE.primary);
}

function commaList(parts: readonly Part[]): string {
  return parts.map((part) => literal(part).text).join(", ");
}

/** A statement, or an expression that needs no parentheses. An array becomes a list with commas. */
export function code(template: TemplateStringsArray, ...parts: readonly (Part | readonly Part[])[]): Code {
  return new Fragment(template.reduce((text, next, i) => text + commaList([parts[i - 1] ?? null].flat()) + next));
}

export function identifier(name: string): Code {
  if (!/^[A-Za-z_]\w*$/.test(name)) throw new Error(`not an identifier: ${JSON.stringify(name)}`);
  return new Fragment(name);
}

export function call(name: RuntimeName, ...args: readonly Part[]): Code {
  return code`${identifier(name)}(${args})`;
}

export function comment(text: string): Code {
  return new Fragment(`// ${shorten(printableLine(text), LINE_WIDTH)}`);
}

export function binary(left: Part, operator: Operator, right: Part): Code {
  const precedence = PRECEDENCE[operator];
  const opposite = OPPOSITE[operator];
  // `a < b > c` would read as type arguments, so comparisons do not chain.
  const [leftLeast, rightLeast] = opposite ? [PRECEDENCE["+"], PRECEDENCE["+"]] : [precedence, precedence + 1];
  const text = `${literal(left).within(leftLeast)} ${operator} ${literal(right).within(rightLeast)}`;
  return new Fragment(text, precedence, opposite && (() => binary(left, opposite, right)));
}

export function chain(operator: "&&" | "||", operands: readonly Code[]): Code {
  if (operands.length === 1) return operands[0] as Code;
  // An && within an || gets parentheses too, for the reader.
  const spell = (operand: Code): string =>
    operand.precedence === PRECEDENCE[operator] ? operand.text : operand.within(PRECEDENCE["==="]);
  const text = operands.map(spell).join(` ${operator} `);
  return new Fragment(text, PRECEDENCE[operator], () => chain(operator === "&&" ? "||" : "&&", operands.map(not)));
}

export function not(operand: Code): Code {
  return operand.negate?.() ?? new Fragment(`!${operand.within(PRECEDENCE.prefix)}`, PRECEDENCE.prefix, () => operand);
}

export function minus(operand: Code): Code {
  return new Fragment(`-${operand.within(PRECEDENCE.primary)}`, PRECEDENCE.prefix);
}

export function conditional(test: Code, then: Part, otherwise: Part): Code {
  return new Fragment(
    `${test.within(PRECEDENCE["||"])} ? ${literal(then).text} : ${literal(otherwise).text}`,
    PRECEDENCE["?:"],
  );
}

export function cast(operand: Code, type: Code): Code {
  return new Fragment(`(${operand.within(PRECEDENCE.prefix)} as ${type.text})`);
}

/** A name or a literal, which can be mentioned twice at no cost. */
export function isSimple({ text }: Code): boolean {
  return /^(?:-?[\w.]+|"(?:[^"\\]|\\.)*")$/.test(text);
}

function property(key: string, { text }: Code): string {
  if (!/^[a-z]\w*$/i.test(key)) return `[${literal(key).text}]: ${text}`;
  return text === key ? key : `${key}: ${text}`;
}

/** Plain data, with Code anywhere in it, on one line if it fits. */
export function data(value: unknown): Code {
  if (value === null || typeof value !== "object" || value instanceof Fragment) return literal(value as Part);
  const entries = Array.isArray(value)
    ? value.map((item) => data(item).text)
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => property(key, data(item)));
  const [open, close, padding] = Array.isArray(value) ? ["[", "]", ""] : ["{", "}", entries.length > 0 ? " " : ""];
  const line = `${open}${padding}${entries.join(", ")}${padding}${close}`;
  if (line.length <= LINE_WIDTH && !line.includes("\n")) return new Fragment(line);
  return new Fragment(`${open}\n${entries.map((entry) => `  ${entry.replaceAll("\n", "\n  ")},\n`).join("")}${close}`);
}
