import { Problem } from "../../../runtime/functions/problem.js";
import { LikePatterns, readLike, type Stretch } from "../../../runtime/patterns/like.js";
import { type Code, call, code, literal, type RuntimeName } from "../../emit/code.js";
import { nullable } from "../../types/type.js";
import { comparison } from "../comparison.js";
import { type Callable, type Constants, type Implementation, refuseIf, viaRuntime } from "../implementation.js";

const STRING = nullable("STRING");
const BACKSLASH = "\\";

/** By a pattern's shape, in which `x` is plain text. */
const SHORTCUTS: Readonly<Record<string, RuntimeName>> = {
  "x%": "textStartsWith",
  "%x": "textEndsWith",
  "%x%": "textIncludes",
};

function shortcut(stretches: readonly Stretch[], ignoresCase: boolean): Implementation["emit"] | undefined {
  const shape = stretches.map((stretch) => stretch.map((plain) => plain && "x").join("_")).join("%");
  const name = SHORTCUTS[shape];
  if (name === undefined && shape !== "x") return undefined;
  const test = name === undefined ? comparison("=", STRING) : viaRuntime(name);
  const plain = literal(stretches.flat().join(""));
  return ([text], site) => test.emit([ignoresCase ? call("toLowerCase", text as Code) : (text as Code), plain], site);
}

function escapeOf(constants: Constants): Constants[number] {
  return constants.length > 2 ? constants[2] : BACKSLASH;
}

function implement(constants: Constants, ignoresCase: boolean): Implementation {
  const evaluate: Implementation["evaluate"] = ([text, pattern, escapeMark = BACKSLASH], fault) =>
    new LikePatterns(ignoresCase).test(text as string, pattern as string, escapeMark as string, fault);
  const [pattern, escapeMark] = [constants[1], escapeOf(constants)];
  if (typeof pattern === "string" && typeof escapeMark === "string") {
    const stretches = readLike(pattern, escapeMark, ignoresCase);
    const make = (): Code => code`new LikePattern(${pattern}, ${escapeMark}, ${ignoresCase})`;
    const general: Implementation["emit"] = ([text], site) =>
      code`${site.once(make().text, ["like"], make)}.test(${text as Code})`;
    if (!(stretches instanceof Problem)) return { evaluate, emit: shortcut(stretches, ignoresCase) ?? general };
  }
  return {
    fails: true,
    evaluate,
    emit([text, source, mark = literal(BACKSLASH)], site) {
      const key = `like ${ignoresCase} ${mark.text}`;
      const patterns = site.once(key, ["like"], () => code`new LikePatterns(${ignoresCase})`);
      return code`${patterns}.test(${text as Code}, ${source as Code}, ${mark}, ${site.fault()})`;
    },
  };
}

function like(name: string, ignoresCase: boolean): Callable {
  return {
    name,
    signature: { parameters: [STRING, STRING], optional: [STRING], result: nullable("BOOLEAN") },
    nullWhen: "arguments",
    vet(use) {
      const { constants } = use;
      const [pattern, escapeMark] = [constants[1], escapeOf(constants)].map((text) =>
        typeof text === "string" ? text : "",
      );
      const read = readLike(pattern as string, escapeMark as string, ignoresCase);
      return refuseIf(read, use);
    },
    implement: (_types, _result, constants) => implement(constants, ignoresCase),
  };
}

/** The arguments are the text, the pattern and, if it is given, the escape character. */
export const LIKE: Callable = like("LIKE", false);
export const ILIKE: Callable = like("ILIKE", true);
