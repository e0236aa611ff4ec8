// Every flow carries this parser. Its grammar words all of its own errors, so Peggy's reporting is left out.
import { readFileSync, writeFileSync } from "node:fs";
import peggy from "peggy";

const grammar = "runtime/api/specs/grammar.peggy";
/** The lists of what was expected, and the lines that add to them. */
const EXPECTATIONS = /^ *(?:const peg\$e\d+ = |if \(peg\$silentFails === 0\) ).*\n/gm;
const CHOICE_OF_START_RULE = /^ {2}if \(options\.startRule\).*?^ {2}\}/ms;
/** All that follows the call of the start rule. Nothing else uses the code that formats errors, so bundling drops it. */
const REPORTING = /^ {2}const peg\$success = .*?^\}/ms;

export function buildSpecParser(path) {
  const source = peggy
    .generate(readFileSync(grammar, "utf8"), { grammarSource: grammar, output: "source", format: "es" })
    .replace(EXPECTATIONS, "")
    .replace(CHOICE_OF_START_RULE, "")
    .replace(REPORTING, () => "  return peg$result;\n}");
  writeFileSync(path, source);
}
