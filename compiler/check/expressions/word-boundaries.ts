// In a string, `\b` is a backspace. In a string that is written as a pattern, it is a word boundary.
import type { CreateStream, Expression, Text } from "../../parse/ast.js";

const PATTERN_PROPERTIES = ["regex", "multiline.start"];
/** Functions that give the text of their first argument, or a part of it. */
const TEXT_FUNCTIONS = ["lower", "trim", "ltrim", "rtrim", "replace", "nullif"];

/** As in PostgreSQL, `[\b]` is still a backspace. So is one that is quoted, or written `\u0008`. */
function asPattern<Literal extends Text>(text: Literal): Literal {
  if (text.backspaces === undefined) return text;
  const backspaces = new Set(text.backspaces);
  let openClasses = 0;
  const value = text.value.replace(/\\Q.*?(?:\\E|$)|\\.|\[\^?\]?|./gs, (token, at: number) => {
    if (token.startsWith("[")) openClasses++;
    if (token === "]" && openClasses > 0) openClasses--;
    return openClasses === 0 && backspaces.has(at) ? "\\b" : token;
  });
  return { ...text, value, backspaces: undefined };
}

/** A function's pattern argument, with each literal that becomes a part of the pattern read as one. */
export function patternArgument(node: Expression): Expression {
  switch (node.kind) {
    case "string":
      return asPattern(node);
    case "parentheses":
    case "cast":
      return { ...node, operand: patternArgument(node.operand) };
    case "binary":
      if (node.operator !== "||" && node.operator !== "+") return node;
      return { ...node, left: patternArgument(node.left), right: patternArgument(node.right) };
    case "case": {
      const branches = node.branches.map(({ when, result }) => ({ when, result: patternArgument(result) }));
      return { ...node, branches, otherwise: node.otherwise && patternArgument(node.otherwise) };
    }
    case "call": {
      const name = node.name.value.toLowerCase();
      const isPart = (index: number): boolean => name === "coalesce" || (index === 0 && TEXT_FUNCTIONS.includes(name));
      return { ...node, args: node.args.map((arg, index) => (isPart(index) ? patternArgument(arg) : arg)) };
    }
    default:
      return node;
  }
}

/** The statement with its patterns read as such: those of its format, and the one for the names of `tailDir`. */
export function withPatterns(statement: CreateStream): CreateStream {
  const { sourceKind, source, properties } = statement;
  return {
    ...statement,
    source: sourceKind === "SOURCE" && /^\s*tailDir\b/i.test(source.value) ? asPattern(source) : source,
    properties: properties.map(({ key, value }) => ({
      key,
      value: PATTERN_PROPERTIES.includes(key.value) ? asPattern(value) : value,
    })),
  };
}
