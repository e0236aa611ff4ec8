// Only the manual and the shell show the help of a source, a sink or a setting, so a flow need not carry it.

/** The help of a `define(names, parameters, help, build)`, a `portSetting(initial, help)` or the like, or a `help:`. */
function helpOf({ type, callee, arguments: given, key, value }) {
  if (type === "Property") return key.name === "help" && value.type === "Literal" ? value : undefined;
  if (type !== "CallExpression") return undefined;
  if (callee.name === "define") return given.length === 4 ? given[2] : undefined;
  return /^(?:port|millis|flag|host)Setting$/.test(callee.name) ? given[1] : undefined;
}

/** In the order of the text. */
function helpIn(node) {
  if (typeof node !== "object" || node === null) return [];
  return helpOf(node) ?? Object.values(node).flatMap(helpIn);
}

/** A plugin for Rollup. */
export const withoutHelp = {
  transform(code, file) {
    if (!code.includes('/specs/calls.js"') && !/core.settings\.js$/.test(file)) return null;
    const blank = (text, { start, end }) => `${text.slice(0, start)}""${text.slice(end)}`;
    return helpIn(this.parse(code)).reduceRight(blank, code);
  },
};
