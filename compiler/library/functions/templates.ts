// `format` and `printf`, whose templates are read when the query is compiled.
import { MAX_COMPUTED_LENGTH } from "../../../runtime/core/functions/growth.js";
import { Problem } from "../../../runtime/core/functions/problem.js";
import { fillTemplate, MAX_PRECISION, type Placeholder } from "../../../runtime/core/functions/templates.js";
import { isNumeric, type Type } from "../../../runtime/core/values/type.js";
import { call, code, data } from "../../codegen/code.js";
import { quoteString } from "../../parse/words.js";
import { type Pattern, variable } from "../../types/signature.js";
import { isInteger, nullable } from "../../types/type.js";
import { type Constants, type FunctionDefinition, refuseIf } from "../implementation.js";

const STRING = nullable("STRING");
const INTEGER_STYLES = "dxXob";
const FRACTION_STYLES = "fe";

type Piece = string | Placeholder;

interface Syntax {
  /** Finds each mark. A placeholder has the group `style`, and a doubled mark the group `plain`. */
  readonly marks: RegExp;
  /** The number that stands for the first value. */
  readonly firstPlace: number;
  readonly example: string;
}

const PERCENT_MARKS = String.raw`%(?<plain>%)|%(?:(?<place>\d+)\$)?`;
const POSTGRES: Syntax = {
  marks: new RegExp(String.raw`${PERCENT_MARKS}(?<flags>-*)(?<width>\d*)(?<style>[sIL])|%.?`, "gsu"),
  firstPlace: 1,
  example: "write %s, %10s, %-10s, %2$s, %I, %L or %%; printf() also writes numbers, as with %.2f",
};
const PRINTF: Syntax = {
  marks: new RegExp(
    String.raw`${PERCENT_MARKS}(?<flags>[-+ 0,]{0,5})(?<width>\d*)(?:\.(?<precision>\d+))?l{0,2}(?<style>[sdixXobfe])|%.?`,
    "gsu",
  ),
  firstPlace: 1,
  example: "write %s, %d, %x, %f, %e or %%, with a width and digits as in %-10s, %05d and %.2f",
};
const BRACES: Syntax = {
  marks:
    /(?<plain>[{}])\k<plain>|\{(?<place>\d+)?(?::(?<align>[<>])?(?<flags>[+ ]?0?)(?<width>\d*)(?<commas>,)?(?:\.(?<precision>\d+))?)?(?<style>(?<=:.{0,24})[sdxXobfe]|)\}|[{}][^{}]*\}?/gu,
  firstPlace: 0,
  example: "write {}, {0}, {:>10}, {:05d}, {:,}, {:.2f}, {{ or }}",
};

/** PostgreSQL's `format` would ignore its values if the template had only braces, so those are read as DuckDB's. */
function syntaxOf(name: string, template: string, count: number): Syntax {
  if (name === "printf") return PRINTF;
  return count > 0 && /\{[\d:}]/.test(template) && !/%[-\d$]*[sIL]/.test(template) ? BRACES : POSTGRES;
}

function placeholderOf(
  groups: Readonly<Record<string, string | undefined>>,
  index: number,
  type: Type,
  syntax: Syntax,
): Placeholder {
  const { flags = "", commas = "", align, width, precision } = groups;
  const isNumber = isNumeric(type) && (flags + commas !== "" || precision !== undefined);
  const style = groups.style?.replace("i", "d") || (!isNumber ? "s" : isInteger(type) ? "d" : "f");
  const toLeft = syntax === BRACES && align === "<";
  return {
    index,
    style,
    flags: flags + commas + (toLeft ? "-" : ""),
    width: Number(width ?? 0),
    precision: precision === undefined ? undefined : Number(precision),
    scale: type.kind === "PRECISE" ? type.scale : undefined,
  };
}

/** `types` are those of the values. */
function readTemplate(name: string, template: string, types: readonly Type[]): Piece[] | Problem {
  const syntax = syntaxOf(name, template, types.length);
  const pieces: Piece[] = [];
  let [copied, next] = [0, 0];
  for (const { 0: mark, index: start, groups = {} } of template.matchAll(syntax.marks)) {
    pieces.push(template.slice(copied, start) + (groups.plain ?? ""));
    copied = start + mark.length;
    if (groups.plain !== undefined) continue;
    if (groups.style === undefined)
      return new Problem(0, `${quoteString(mark)} is no placeholder of ${name}`, syntax.example);
    const index = groups.place === undefined ? next : Number(groups.place) - syntax.firstPlace;
    const type = types[index];
    if (type === undefined)
      return new Problem(0, `there is no value for ${quoteString(mark)}`, "give one for each placeholder");
    if (
      syntax === BRACES &&
      Number(groups.width) > 0 &&
      !groups.align &&
      !groups.flags &&
      !/[dxXobfe]/.test(groups.style)
    )
      return new Problem(
        0,
        `${quoteString(mark)} does not say on which side its value stands`,
        "write {:<10} or {:>10}",
      );
    const placeholder = placeholderOf(groups, index, type, syntax);
    if (placeholder.width > MAX_COMPUTED_LENGTH || (placeholder.precision ?? 0) > MAX_PRECISION)
      return new Problem(0, `${quoteString(mark)} is too wide`, `a precision is at most ${MAX_PRECISION}`);
    pieces.push(placeholder);
    next = index + 1;
  }
  return [...pieces, template.slice(copied)].filter((piece) => piece !== "");
}

function piecesOf(name: string, [, ...types]: readonly Type[], [template]: Constants): Piece[] | Problem {
  if (typeof template === "string") return readTemplate(name, template, types);
  return new Problem(0, "the template must be a constant", "join texts with concat() or ||");
}

/** What each value must be, by the placeholders that write it. */
function parametersOf(pieces: readonly Piece[], count: number): Pattern[] {
  const parameters = new Array<Pattern>(count).fill(STRING);
  for (const piece of pieces) {
    if (typeof piece === "string") continue;
    if (INTEGER_STYLES.includes(piece.style)) parameters[piece.index] = nullable("BIGINT");
    if (FRACTION_STYLES.includes(piece.style) && parameters[piece.index] === STRING)
      parameters[piece.index] = variable(`n${piece.index}`, "NUMERIC");
  }
  return parameters;
}

function templated(name: string, help: string): FunctionDefinition {
  const signature = { parameters: [STRING], rest: variable("a", "ANY"), result: STRING };
  return {
    name,
    help,
    signature,
    overloadFor(types, constants) {
      const pieces = piecesOf(name, types, constants);
      const values = parametersOf(pieces instanceof Problem ? [] : pieces, Math.max(types.length - 1, 0));
      return {
        name,
        signature: { parameters: [STRING, ...values], result: STRING },
        validate: (use) => refuseIf(pieces, use),
      };
    },
    implement(types, _, constants) {
      const pieces = piecesOf(name, types, constants) as Piece[];
      const made = data(pieces);
      return {
        fails: true,
        takesNull: syntaxOf(name, constants[0] as string, types.length - 1) === POSTGRES,
        emit: ([, ...values], site) =>
          call(
            "fillTemplate",
            site.once(made.text, ["template"], () => made),
            code`[${values}]`,
            site.fault(),
          ),
        evaluate: ([, ...values], fault) => fillTemplate(pieces, values as string[], fault),
      };
    },
  };
}

export const TEMPLATE_FUNCTIONS: readonly FunctionDefinition[] = [
  templated("format", "The template with a value in place of each `%s`, or of each `{}` or `{:.2f}`"),
  templated("printf", "The template with a value in place of each `%s`, `%d`, `%x`, `%f` or `%e`, as in C"),
];
