// Hadoop's format: <configuration> holds <property> elements, each with a <name> and a <value>.
import { homedir, userInfo } from "node:os";
import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { causeOf } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";
import { checkSetting } from "./settings.js";

const MOST_EXPANSIONS = 20;
const LONGEST_VALUE = 100_000;
const VARIABLE = /\$\{([^}$\s]+)\}/g;

export interface SiteFile {
  readonly settings: Settings;
  readonly warnings: readonly string[];
}

export function parseSiteFile(xml: string, path: string): SiteFile {
  const lineOf = ({ start }: XmlElement): string => `${path}:${xml.slice(0, start).split("\n").length}`;
  const root = rootOf(xml, path);
  if (root.name !== "configuration") throw new Error(`${lineOf(root)}: expected <configuration>, not <${root.name}>`);
  const properties = new Map<string, { value: string; element: XmlElement }>();
  for (const element of elementsOf(root)) {
    if (element.name !== "property") throw new Error(`${lineOf(element)}: expected <property>, not <${element.name}>`);
    const [name, value] = ["name", "value"].map((part) =>
      (elementsOf(element).find((child) => child.name === part)?.text ?? element.attributes[part])?.trim(),
    );
    if (!name || value === undefined)
      throw new Error(`${lineOf(element)}: this property has no <${name ? "value" : "name"}>`);
    // As in Hadoop, an empty value sets nothing.
    if (value !== "") properties.set(name, { value, element });
  }

  const warnings: string[] = [];
  const entries = [...properties].map(([key, { value, element }]) => {
    try {
      const expanded = expand(value, (name) => properties.get(name)?.value);
      const warning = checkSetting(key, expanded);
      if (warning !== undefined) warnings.push(`${lineOf(element)}: warning: ${warning}`);
      return [key, expanded];
    } catch (error) {
      throw new Error(`${lineOf(element)}: ${causeOf(error)}`);
    }
  });
  return { settings: Object.fromEntries(entries), warnings };
}

function rootOf(xml: string, path: string): XmlElement {
  try {
    return parseXml(xml, { includeOffsets: true }).root as XmlElement;
  } catch (error) {
    if (!(error instanceof XmlError)) throw new Error(`${path}: its elements are nested too deep`);
    throw new Error(`${path}:${error.line}:${error.column}: ${error.message.replace(/ \(line \d.*/s, "")}`);
  }
}

function elementsOf({ children }: XmlElement): XmlElement[] {
  return children.filter((child) => child instanceof XmlElement);
}

/** A name that is not known stays as it is written. */
function expand(text: string, propertyOf: (name: string) => string | undefined): string {
  let value = text;
  for (let left = MOST_EXPANSIONS; left > 0; left--) {
    let length = value.length;
    const next = value.replace(VARIABLE, (whole, name: string) => {
      const found = systemValue(name) ?? propertyOf(name) ?? whole;
      length += found.length;
      if (length > LONGEST_VALUE) throw new Error(`its value is over the limit of ${LONGEST_VALUE} characters`);
      return found;
    });
    if (next === value) return value;
    value = next;
  }
  throw new Error("its value refers to itself");
}

function systemValue(name: string): string | undefined {
  if (name.startsWith("env.")) return process.env[name.slice("env.".length)];
  if (name === "user.name") return userInfo().username;
  return name === "user.home" ? homedir() : undefined;
}
