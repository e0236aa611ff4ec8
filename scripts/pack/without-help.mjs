// Only the manual shows the help of a source or a sink, so a flow need not carry it.

/** The help of each `define(names, parameters, help, build)` in a syntax tree, in the order of the text. */
function helpIn(node) {
  if (typeof node !== "object" || node === null) return [];
  const isDefinition = node.type === "CallExpression" && node.callee.name === "define" && node.arguments.length === 4;
  return isDefinition ? [node.arguments[2]] : Object.values(node).flatMap(helpIn);
}

/** A plugin for Rollup. */
export const withoutHelp = {
  transform(code) {
    if (!code.includes('/specs/calls.js"')) return null;
    const blank = (text, { start, end }) => `${text.slice(0, start)}""${text.slice(end)}`;
    return helpIn(this.parse(code)).reduceRight(blank, code);
  },
};
