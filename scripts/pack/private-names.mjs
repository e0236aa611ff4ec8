// Gives the private members of each class the same few short names, which a minifier cannot do without the types.
import { existsSync, readFileSync } from "node:fs";

const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/** Each node of a syntax tree, with its parent. */
function* nodesOf(node, parent) {
  if (typeof node !== "object" || node === null) return;
  if (node.type !== undefined) yield { node, parent };
  for (const child of Object.values(node)) yield* nodesOf(child, node.type === undefined ? parent : node);
}

function privateNames(declarations, className) {
  const [body = ""] = new RegExp(`class ${className}\\b[^]*?^}`, "m").exec(declarations) ?? [];
  return Array.from(
    body.matchAll(/^ {4}private (?!constructor\b|static )(?:readonly |get |set )*(\w+)/gm),
    ([, name]) => name,
  );
}

/** The places in a class that name a property, and whether each is sure to be a property of `this`. */
function* propertiesIn(body) {
  for (const { node, parent } of nodesOf(body)) {
    if (node.type === "MethodDefinition") yield { key: node.key, isOwn: parent === body };
    if (node.type === "MemberExpression" && !node.computed)
      yield { key: node.property, isOwn: node.object.type === "ThisExpression" };
    if (node.type !== "ObjectPattern") continue;
    for (const { key, shorthand } of node.properties)
      if (key !== undefined) yield { key, shorthand, isOwn: parent.init?.type === "ThisExpression" };
  }
}

/** Whether a class reaches its own properties by names that are not written out, as with `Object.assign(this, saved)`. */
function isReflective(body) {
  return [...nodesOf(body)].some(
    ({ node, parent }) =>
      node.type === "ThisExpression" &&
      (parent.type === "SpreadElement" ||
        (parent.type === "MemberExpression" && parent.computed) ||
        ["Object", "Reflect", "JSON"].includes(parent.callee?.object?.name)),
  );
}

function editsOf({ id, body }, declarations) {
  if (isReflective(body)) return [];
  const places = [...propertiesIn(body)];
  const usesOf = (name) => places.filter(({ key }) => key.name === name);
  return [...new Set(privateNames(declarations, id.name))]
    .map(usesOf)
    .filter((uses) => uses.every(({ isOwn }) => isOwn))
    .slice(0, LETTERS.length)
    .flatMap((uses, index) =>
      uses.map(({ key, shorthand }) => ({ ...key, text: `$${LETTERS[index]}${shorthand ? `: ${key.name}` : ""}` })),
    );
}

/** A plugin for Rollup. A subclass keeps its names, since short ones would meet those of its base. */
export const shortPrivateNames = {
  transform(code, file) {
    const declarations = file.replace(/\.js$/, ".d.ts");
    if (!code.includes("class ") || file.startsWith("\0") || !existsSync(declarations)) return null;
    return [...nodesOf(this.parse(code))]
      .filter(({ node }) => node.type === "ClassDeclaration" && node.superClass === null)
      .flatMap(({ node }) => editsOf(node, readFileSync(declarations, "utf8")))
      .sort((a, b) => b.start - a.start)
      .reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), code);
  },
};
