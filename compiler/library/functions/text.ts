import { isInSubnet, readSubnet } from "../../../runtime/core/functions/subnet.js";
import { NEGATIVE_LENGTH, PART_ZERO, PLACE_BELOW_ONE } from "../../../runtime/core/functions/text.js";
import { type Code, call, code, type RuntimeName } from "../../codegen/code.js";
import { listOf, type Signature } from "../../types/signature.js";
import { nullable, required } from "../../types/type.js";
import { type FunctionDefinition, fallible, refuseIf, viaRuntime } from "../implementation.js";
import { overloaded, partial, rearranged, total } from "./definitions.js";
import { SUBSTRING_BY_PATTERN } from "./regexp.js";

const STRING = nullable("STRING");
const INT = nullable("INT");
const BIGINT = nullable("BIGINT");
const BOOLEAN = nullable("BOOLEAN");
const ONE_TEXT: Signature = { parameters: [STRING], result: STRING };
const TRIMMING: Signature = { ...ONE_TEXT, optional: [STRING] };

const COUNTED: Signature = { parameters: [STRING, BIGINT], result: STRING };

function padding(name: string, runtimeName: RuntimeName, side: string): FunctionDefinition {
  return {
    name,
    help: `The text made so long by spaces, or by the given text, at its ${side}; a longer one loses its end`,
    signature: { ...COUNTED, optional: [STRING] },
    implement: () => rearranged(fallible(runtimeName), (args) => (args.length > 2 ? args : [...args, " "])),
  };
}

export const TEXT_FUNCTIONS: readonly FunctionDefinition[] = [
  total("lower", "toLowerCase", ONE_TEXT, "The text in small letters"),
  total("upper", "toUpperCase", ONE_TEXT, "The text in capitals"),
  total("trim", "trimBoth", TRIMMING, "The text without spaces, or without any of the given characters, at either end"),
  total("ltrim", "trimLeading", TRIMMING, "As `trim`, at the start only"),
  total("rtrim", "trimTrailing", TRIMMING, "As `trim`, at the end only"),
  total(
    "strpos",
    "placeOfText",
    { parameters: [STRING, STRING], result: INT },
    "Where the second text first is in the first, counted from 1; 0 if it is not there",
  ),
  total(
    "starts_with",
    "textStartsWith",
    { parameters: [STRING, STRING], result: BOOLEAN },
    "Whether the first text begins with the second",
  ),
  total(
    "split",
    "splitText",
    { parameters: [STRING, STRING], result: listOf(required("STRING")) },
    "A list of the parts between delimiters; an empty list for an empty text",
  ),
  overloaded(
    {
      name: "substring",
      patternAt: 1,
      help: "The characters from a place, counted from 1: so many of them, or all the rest",
      signature: { parameters: [STRING, INT], optional: [INT], result: STRING },
      validate: (use) => refuseIf(Number(use.constants[2]) < 0 && NEGATIVE_LENGTH, use),
      implement: (args) => (args.length === 2 ? viaRuntime("substringFrom") : fallible("substringFor")),
    },
    (types) => types.length === 2 && types[1]?.kind === "STRING",
    SUBSTRING_BY_PATTERN,
  ),
  {
    name: "replace",
    help: "The first text with each occurrence of the second replaced by the third",
    signature: { parameters: [STRING, STRING, STRING], result: STRING },
    implement: () => fallible("replaceText"),
  },
  {
    name: "split_part",
    help: "One of the parts between delimiters, counted from 1, or from -1 at the end; empty if there are too few",
    signature: { parameters: [STRING, STRING, INT], result: STRING },
    validate: (use) => refuseIf(use.constants[2] === 0 && PART_ZERO, use),
    implement: () => fallible("partOfText"),
  },
  total(
    "ends_with",
    "textEndsWith",
    { parameters: [STRING, STRING], result: BOOLEAN },
    "Whether the first text ends with the second",
  ),
  total("left", "leftOfText", COUNTED, "The first n characters, or if n is negative, all but the last -n"),
  total("right", "rightOfText", COUNTED, "The last n characters, or if n is negative, all but the first -n"),
  padding("lpad", "padStartOfText", "start"),
  padding("rpad", "padEndOfText", "end"),
  partial("repeat", "repeatText", COUNTED, "The text, n times"),
  total("reverse", "reverseText", ONE_TEXT, "The characters, from the last to the first"),
  total(
    "initcap",
    "capitalizeWords",
    ONE_TEXT,
    "The text with a capital to begin each word, and otherwise in small letters",
  ),
  total(
    "translate",
    "translateCharacters",
    { parameters: [STRING, STRING, STRING], result: STRING },
    "The text with each character of `from` changed to the one at its place in `to`, or left out if there is none",
  ),
  {
    name: "overlay",
    help: "The text with another in place of so many characters, or of as many as that has",
    signature: { parameters: [STRING, STRING, BIGINT], optional: [BIGINT], result: STRING },
    validate: (use) => refuseIf(Number(use.constants[2] ?? 1) < 1 && PLACE_BELOW_ONE, use),
    implement: () => rearranged(fallible("overlayText"), (args) => (args.length > 3 ? args : [...args, null])),
  },
  total(
    "ascii",
    "firstCodePoint",
    { parameters: [STRING], result: INT },
    "The first character's number in Unicode; 0 for an empty text",
  ),
  partial("chr", "characterOf", { parameters: [BIGINT], result: STRING }, "The character with that number in Unicode"),
  partial(
    "levenshtein",
    "editDistance",
    { parameters: [STRING, STRING], result: INT },
    "How many characters must be put in, taken out or changed to make one text the other",
  ),
  total(
    "string_split",
    "splitKeepingEmpty",
    { parameters: [STRING, STRING], result: listOf(required("STRING")) },
    "As `split`, but an empty text has one part, and an empty delimiter splits it into characters",
  ),
  {
    name: "in_subnet",
    help: "Whether an IPv4 or IPv6 address is in a subnet, such as `'10.0.0.0/8'`; a bad value if it is no address",
    signature: { parameters: [STRING, STRING], result: BOOLEAN },
    validate(use) {
      const cidr = use.constants[1];
      return refuseIf(typeof cidr === "string" && readSubnet(cidr), use);
    },
    implement: (_types, _result, [, known]) => ({
      fails: true,
      emit([ip, cidr], site) {
        const subnet =
          typeof known === "string"
            ? site.once(`subnet ${known}`, ["subnet"], () => call("readSubnet", known))
            : code`${site.once("subnets", ["subnets"], () => call("subnetReader"))}.get(${cidr as Code})`;
        return call("isInSubnet", ip as Code, subnet, site.fault());
      },
      evaluate: ([ip, cidr], fault) => isInSubnet(ip as string, readSubnet(cidr as string), fault),
    }),
  },
];
