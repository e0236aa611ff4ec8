import { missingGroup, patternReader, readReplacement } from "../../../runtime/core/functions/regexp.js";
import { plural } from "../../../runtime/core/printable.js";
import type { Value } from "../../../runtime/core/values/type.js";
import { type Code, call, code, literal, type RuntimeName } from "../../codegen/code.js";
import { quoteString } from "../../parse/words.js";
import { nullable } from "../../types/type.js";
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

export const REGEXP_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "regexp_like",
    patternAt: 1,
    help: "Whether the pattern is found in the text",
    signature: { parameters: [STRING, STRING], optional: [STRING], result: nullable("BOOLEAN") },
    validate: (use) =>
      checkFlags(use, 2, "icmnsx") && checkGroups(use, javaFlags(use.constants[2])) !== undefined
        ? use.result
        : undefined,
    implement: (_types, _result, constants) =>
      searching("matchesPattern", constants, javaFlags(constants[2]), () => []),
  },
  {
    name: "regexp_extract",
    patternAt: 1,
    help: "The first match of the pattern, or the group of it with that number; NULL if there is none",
    signature: { parameters: [STRING, STRING], optional: [nullable("INT")], result: STRING },
    validate(use) {
      const [groupCount, group] = [checkGroups(use, ""), use.constants[2]];
      if (groupCount === undefined) return undefined;
      return groupCount !== null && typeof group === "number"
        ? refuseIf(missingGroup(group, groupCount), use)
        : use.result;
    },
    implement: (_types, _result, constants) => searching("extractGroup", constants, "", ([group]) => [group ?? 0]),
  },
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
