import { LikePatterns, readLike, type Stretch } from "../../../runtime/core/patterns/like.js";
import { type Code, call, code, literal, type RuntimeName } from "../../codegen/code.js";
import { nullable } from "../../types/type.js";
import { comparison } from "../comparison.js";
import { type Callable, type Constants, type Implementation, refuseIf, viaRuntime } from "../implementation.js";

const STRING = nullable("STRING");
const BACKSLASH = "\\";

/** By a pattern's shape. */
const SHORTCUTS: Readonly<Record<string, RuntimeName>> = {
  "x%": "textStartsWith",
  "%x": "textEndsWith",
  "%x%": "textIncludes",
};

/** The pattern with `x` for each piece of plain text. */
export function shapeOf(stretches: readonly Stretch[]): string {
  return stretches.map((stretch) => stretch.map((plain) => plain && "x").join("_")).join("%");
}

function shortcut(stretches: readonly Stretch[], ignoresCase: boolean): Implementation["emit"] | undefined {
  const shape = shapeOf(stretches);
  const name = SHORTCUTS[shape];
  if (name === undefined && shape !== "x") return undefined;
  const test = name === undefined ? comparison("=", STRING) : viaRuntime(name);
  const plain = literal(stretches.flat().join(""));
  return ([text], site) => test.emit([ignoresCase ? call("toLowerCase", text as Code) : (text as Code), plain], site);
}

export function escapeOf([, , escapeMark]: Constants): string {
  return typeof escapeMark === "string" ? escapeMark : BACKSLASH;
}

function implement(pattern: Constants[number], escapeMark: string, ignoresCase: boolean): Implementation {
  const evaluate: Implementation["evaluate"] = ([text, source], fault) =>
    new LikePatterns(escapeMark, ignoresCase).test(text as string, source as string, fault);
  const stretches = typeof pattern === "string" ? readLike(pattern, escapeMark, ignoresCase) : undefined;
  if (Array.isArray(stretches)) {
    const made = code`new LikePattern(${pattern as string}, ${escapeMark}, ${ignoresCase})`;
    const general: Implementation["emit"] = ([text], site) =>
      code`${site.once(made.text, ["like"], () => made)}.test(${text as Code})`;
    return { evaluate, emit: shortcut(stretches, ignoresCase) ?? general };
  }
  const made = code`new LikePatterns(${escapeMark}, ${ignoresCase})`;
  return {
    fails: true,
    evaluate,
    emit: (args, site) =>
      code`${site.once(made.text, ["like"], () => made)}.test(${args.slice(0, 2)}, ${site.fault()})`,
  };
}

function like(name: string, ignoresCase: boolean): Callable {
  return {
    name,
    signature: { parameters: [STRING, STRING], optional: [STRING], result: nullable("BOOLEAN") },
    nullWhen: "arguments",
    validate(use) {
      const { constants } = use;
      if (constants.length > 2 && constants[2] === undefined) return use.refuse(2, "the escape must be a constant");
      const pattern = typeof constants[1] === "string" ? constants[1] : "";
      return refuseIf(readLike(pattern, escapeOf(constants), ignoresCase), use);
    },
    implement: (_types, _result, constants) => implement(constants[1], escapeOf(constants), ignoresCase),
  };
}

/** The arguments are the text, the pattern and, if it is given, the escape character. */
export const LIKE: Callable = like("LIKE", false);
export const ILIKE: Callable = like("ILIKE", true);
