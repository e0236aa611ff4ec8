import { isInSubnet, readSubnet } from "../../../runtime/core/functions/subnet.js";
import { NEGATIVE_LENGTH, PART_ZERO } from "../../../runtime/core/functions/text.js";
import { type Code, call, code, type RuntimeName } from "../../codegen/code.js";
import { listOf, type Signature } from "../../types/signature.js";
import { nullable, required } from "../../types/type.js";
import { type FunctionDefinition, fallible, refuseIf, viaRuntime } from "../implementation.js";

const STRING = nullable("STRING");
const INT = nullable("INT");
const BOOLEAN = nullable("BOOLEAN");
const ONE_TEXT: Signature = { parameters: [STRING], result: STRING };
const TRIMMING: Signature = { ...ONE_TEXT, optional: [STRING] };

/** One that cannot fail. */
function total(name: string, runtimeName: RuntimeName, signature: Signature, help: string): FunctionDefinition {
  return { name, help, signature, nullWhen: "arguments", implement: () => viaRuntime(runtimeName) };
}

export const TEXT_FUNCTIONS: readonly FunctionDefinition[] = [
  total("lower", "toLowerCase", ONE_TEXT, "The text in small letters"),
  total("upper", "toUpperCase", ONE_TEXT, "The text in capitals"),
  total("trim", "trimBoth", TRIMMING, "The text without spaces, or without any of the given characters, at either end"),
  total("ltrim", "trimLeading", TRIMMING, "As `trim`, at the start only"),
  total("rtrim", "trimTrailing", TRIMMING, "As `trim`, at the end only"),
  total("md5", "md5OfText", ONE_TEXT, "The MD5 hash of the text's UTF-8, in hexadecimal"),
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
  {
    name: "substring",
    help: "The characters from a place, counted from 1: so many of them, or all the rest",
    signature: { parameters: [STRING, INT], optional: [INT], result: STRING },
    validate: (use) => refuseIf(Number(use.constants[2]) < 0 && NEGATIVE_LENGTH, use),
    implement: (args) => (args.length === 2 ? viaRuntime("substringFrom") : fallible("substringFor")),
  },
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
