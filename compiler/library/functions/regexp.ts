import { missingGroup, patternReader, readReplacement } from "../../../runtime/core/functions/regexp.js";
import { plural } from "../../../runtime/core/printable.js";
import type { Value } from "../../../runtime/core/values/type.js";
import { type Code, call, code, literal, type RuntimeName } from "../../codegen/code.js";
import { quoteString } from "../../parse/words.js";
import type { Pattern } from "../../types/signature.js";
import { listOf } from "../../types/signature.js";
import { nullable, required } from "../../types/type.js";
import type { Callable } from "../implementation.js";
import {
  type CallValidation,
  type Constants,
  type FunctionDefinition,
  fallible,
  type Implementation,
  refuseIf,
} from "../implementation.js";
import { countGroups } from "../patterns/index.js";

const STRING = nullable("STRING");

/** PostgreSQL's flags as Java's. `c` undoes an earlier `i`, and `n` is another name for `m`. */
export function javaFlags(flags: Constants[number]): string {
  const letters = typeof flags === "string" ? flags : "";
  const ignoresCase = letters.lastIndexOf("i") > letters.lastIndexOf("c");
  return [..."imsx"].filter((flag) => (flag === "i" ? ignoresCase : letters.replace("n", "m").includes(flag))).join("");
}

function checkFlags({ constants, refuse }: CallValidation, place: number, allowed: string): boolean {
  const flags = place < constants.length ? constants[place] : "";
  const unknown = [...(typeof flags === "string" ? flags : "")].find((flag) => !allowed.includes(flag));
  if (flags === undefined)
    refuse(place, "the flags must be a constant", "a pattern can begin with its own, as in (?i)");
  if (unknown !== undefined)
    refuse(place, `there is no flag ${quoteString(unknown)} here`, `the flags are ${[...allowed].join(", ")}`);
  return flags !== undefined && unknown === undefined;
}

/** The number of the pattern's groups: null if it is not a constant, and undefined once it has been refused. */
function checkGroups({ constants: [, source], refuse }: CallValidation, flags: string): number | null | undefined {
  if (typeof source !== "string") return null;
  return countGroups(source, flags, (message, hint) => refuse(1, message, hint));
}

function checkReplacement({ constants: [, , replacement], warn }: CallValidation, groupCount: number): void {
  if (typeof replacement !== "string") return;
  const dollar = /\$([1-9])/.exec(replacement)?.[1];
  if (Number(dollar) <= groupCount) {
    warn("plain-replacement", 2, `$${dollar} is plain text here`, `a group's text is written \\${dollar}`);
  }
  const missing = readReplacement(replacement).find((piece) => typeof piece === "number" && piece > groupCount);
  if (missing !== undefined) {
    warn("empty-replacement", 2, `\\${missing} is always empty, since the pattern has ${plural(groupCount, "group")}`);
  }
}

/** Calls the runtime with the text, the compiled pattern, what `rest` makes of the later arguments, and a Fault. */
function searching(
  name: RuntimeName,
  [, source]: Constants,
  flags: string,
  rest: <T>(later: readonly T[]) => readonly (T | number | boolean)[],
): Implementation {
  return {
    fails: true,
    emit([text, given, ...later], site) {
      // Rewrites of the plan can make a constant of what was not one when the call was checked.
      const known = typeof source === "string" && countGroups(source, flags, () => undefined) !== undefined;
      const made = known
        ? code`new TextPattern(${flags === "" ? [source] : [source, flags]})`
        : call("patternReader", flags);
      const shared = site.once(made.text, [known ? "pattern" : "patterns"], () => made);
      const pattern = known ? shared : code`${shared}.get(${given as Code})`;
      return call(name, text as Code, pattern, ...rest(later).map(literal), site.fault());
    },
    evaluate([text, given, ...later], fault) {
      const pattern = patternReader(flags).get(given as string) as unknown as Value;
      return fallible(name).evaluate?.([text as Value, pattern, ...rest(later)], fault);
    },
  };
}

/** A function of a text, a pattern and flags. */
function matching(name: string, runtimeName: RuntimeName, result: Pattern, help: string): FunctionDefinition {
  return {
    name,
    patternAt: 1,
    help,
    signature: { parameters: [STRING, STRING], optional: [STRING], result },
    validate: (use) =>
      checkFlags(use, 2, "icmnsx") && checkGroups(use, javaFlags(use.constants[2])) !== undefined
        ? use.result
        : undefined,
    implement: (_types, _result, constants) => searching(runtimeName, constants, javaFlags(constants[2]), () => []),
  };
}

/** A function of a text, a pattern and the number of a group. */
function extracting(name: string, runtimeName: RuntimeName, result: Pattern, help: string): FunctionDefinition {
  return {
    name,
    patternAt: 1,
    help,
    signature: { parameters: [STRING, STRING], optional: [nullable("INT")], result },
    validate(use) {
      const [groupCount, group] = [checkGroups(use, ""), use.constants[2]];
      if (groupCount === undefined) return undefined;
      return groupCount !== null && typeof group === "number"
        ? refuseIf(missingGroup(group, groupCount), use)
        : use.result;
    },
    implement: (_types, _result, constants) => searching(runtimeName, constants, "", ([group]) => [group ?? 0]),
  };
}

/** A function whose third argument means something else in PostgreSQL. */
function ofTwoArguments(definition: FunctionDefinition): FunctionDefinition {
  return { ...definition, signature: { ...definition.signature, optional: [] } };
}

export const REGEXP_FUNCTIONS: readonly FunctionDefinition[] = [
  matching("regexp_like", "matchesPattern", nullable("BOOLEAN"), "Whether the pattern is found in the text"),
  matching(
    "regexp_match",
    "groupsOfMatch",
    listOf(STRING),
    "A list of the first match's groups, or of the whole match if the pattern has none; NULL if there is no match",
  ),
  matching(
    "regexp_split_to_array",
    "splitAtMatches",
    listOf(required("STRING")),
    "A list of the parts between matches",
  ),
  ofTwoArguments(matching("regexp_count", "countMatches", nullable("INT"), "The number of matches")),
  extracting(
    "regexp_extract",
    "extractGroup",
    STRING,
    "The first match of the pattern, or the group of it with that number; NULL if there is none",
  ),
  ofTwoArguments(extracting("regexp_substr", "extractGroup", STRING, "The first match; NULL if there is none")),
  extracting(
    "regexp_extract_all",
    "extractGroups",
    listOf(STRING),
    "A list of every match, or of the group of each with that number",
  ),
  {
    name: "regexp_replace",
    patternAt: 1,
    help: "The text with the first match replaced, or with the flag `g` every match; `\\1` stands for a group",
    signature: { parameters: [STRING, STRING, STRING], optional: [STRING], result: STRING },
    validate(use) {
      const groupCount = checkFlags(use, 3, "gicmnsx") ? checkGroups(use, javaFlags(use.constants[3])) : undefined;
      if (typeof groupCount === "number") checkReplacement(use, groupCount);
      return groupCount === undefined ? undefined : use.result;
    },
    implement(_types, _result, constants) {
      const flags = constants[3];
      const all = typeof flags === "string" && flags.includes("g");
      return searching("replaceMatches", constants, javaFlags(flags), (later) => [...later.slice(0, 1), all]);
    },
  },
];

/** The overload of `substring` whose second argument is a pattern. It gives the first group, or else the whole match. */
export const SUBSTRING_BY_PATTERN: Omit<Callable, "name"> = {
  signature: { parameters: [STRING, STRING], result: STRING },
  validate: (use) => (checkGroups(use, "") === undefined ? undefined : use.result),
  implement: (_types, _result, constants) => searching("firstGroupOfMatch", constants, "", () => []),
};
