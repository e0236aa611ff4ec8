// The escape codes with which programs colour what they write to a terminal.

export const ESCAPE = 27;

const PARAMETERS = String.raw`\[[0-?]{0,64}[ -/]{0,4}`;
const COMMAND = String.raw`\][^\x07\x1b\n]{0,2048}`;
/** A control sequence of ECMA-48, the choice of a character set that `tput sgr0` adds, or a link or a title. */
const CODE = String.raw`\x1b(?:${PARAMETERS}[@-~]|\([A-Z0]|${COMMAND}(?:\x07|\x1b\\))`;
const CODES = new RegExp(CODE, "g");
const CODES_OR_START = new RegExp(String.raw`${CODE}|(\x1b(?:${PARAMETERS}|\(|${COMMAND}\x1b?)?$)`, "g");

export function hasColours(text: string): boolean {
  return text.includes("\x1b");
}

export function withoutColours(text: string): string {
  return hasColours(text) ? text.replace(CODES, "") : text;
}

/** For a piece of a longer text. `rest` is a code that the next piece may finish. */
export function withoutColoursSoFar(piece: string): { text: string; rest: string } {
  let rest = "";
  const text = piece.replace(CODES_OR_START, (_, start: string = "") => {
    rest = start;
    return "";
  });
  return { text, rest };
}
