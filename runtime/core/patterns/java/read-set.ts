// The parts of a Java pattern that match one character.
import { type CharacterSet, complement, ignoringCase, intersection, LAST_CODE_POINT, union } from "./character-set.js";
import { escapeSet, propertySet } from "./named-sets.js";
import type { PatternText } from "./syntax.js";

const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };

export class SetReader {
  constructor(
    private readonly text: PatternText,
    private readonly flags: ReadonlySet<string>,
  ) {}

  skipComments(): void {
    if (this.flags.has("x")) this.text.take(/(?:[\t-\r ]|#.*)*/y);
  }

  /** A bracketed class, an escape or a plain character. */
  read(): CharacterSet {
    if (this.text.take(/\[/y)) return this.brackets();
    const named = this.named();
    if (named !== undefined) return named;
    const point = this.character();
    return this.folded([[point, point]]);
  }

  private folded(set: CharacterSet): CharacterSet {
    return this.flags.has("i") ? ignoringCase(set) : set;
  }

  private brackets(): CharacterSet {
    const { text } = this;
    return text.nested(() => {
      const negated = text.take(/\^/y) !== undefined;
      const operands: CharacterSet[][] = [[]];
      // A `]` that comes first is itself.
      for (let first = true; ; first = false) {
        this.skipComments();
        if (text.take(/$/y)) text.fail("has a [ with no ]");
        if (!first && text.take(/\]/y)) break;
        if (text.take(/&&/y)) operands.push([]);
        else operands.at(-1)?.push(text.take(/\[/y) ? this.brackets() : (this.named() ?? this.range()));
      }
      if (operands.some((members) => members.length === 0)) text.fail("has && with nothing on one side");
      const set = operands.map((members) => union(...members)).reduce(intersection);
      return negated ? complement(set) : set;
    });
  }

  private range(): CharacterSet {
    const first = this.character();
    const last = this.text.take(/-(?![[\]]|$)/y) ? this.character() : first;
    if (last < first) this.text.fail("has a range that runs backwards");
    return this.folded([[first, last]]);
  }

  private named(): CharacterSet | undefined {
    const letter = this.text.take(/\\([dwshv])/iy)?.[1];
    if (letter !== undefined) return escapeSet(letter);
    const [whole, sign, long, short] = this.text.take(/\\([pP])(?:\{([^}]*)\}|(\w))/y) ?? [];
    if (whole === undefined) return undefined;
    const name = long ?? short ?? "";
    if (this.flags.has("i") && /^(?:Is|gc=)?L[lut]$/.test(name)) this.text.refuse(`${whole} with (?i)`, "use \\p{L}");
    const set = this.folded(propertySet(name) ?? this.text.refuse(`the class ${whole}`));
    return sign === "P" ? complement(set) : set;
  }

  private character(): number {
    const { text } = this;
    const plain = text.take(/[^\\]/uy)?.[0] ?? text.take(/\\([^A-Za-z\d])/uy)?.[1];
    if (plain !== undefined) return plain.codePointAt(0) as number;
    const control = text.take(/\\([tnfrae])/y)?.[1];
    if (control !== undefined) return CONTROLS[control] as number;
    const caret = text.take(/\\c([ -~])/y)?.[1];
    if (caret !== undefined) return caret.charCodeAt(0) ^ 64;
    const octal = text.take(/\\0([0-3][0-7]{2}|[0-7]{1,2})/y)?.[1];
    if (octal !== undefined) return Number.parseInt(octal, 8);
    const units = text.take(/\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}|\\u[\da-fA-F]{4}/y)?.[0];
    if (units !== undefined) return (JSON.parse(`"${units}"`) as string).codePointAt(0) as number;
    const [, short, long] = text.take(/\\x(?:([\da-fA-F]{2})|\{([\da-fA-F]{1,6})\})/y) ?? [];
    const point = Number.parseInt(short ?? long ?? "", 16);
    if (point <= LAST_CODE_POINT) return point;
    const unknown = text.take(/\\./sy)?.[0];
    return unknown === undefined ? text.fail("ends in a backslash") : text.refuse(`the escape ${unknown}`);
  }
}
