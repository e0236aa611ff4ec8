import { parseXml, XmlElement } from "@rgrove/parse-xml";
import { orNothing } from "../../../core/errors.js";

/** The root of an answer. Undefined if it is not XML, as a proxy's may not be. */
export function rootOf(body: Buffer): XmlElement | undefined {
  return orNothing(() => parseXml(body.toString().trimStart()).root) ?? undefined;
}

export function childrenOf(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (child): child is XmlElement => child instanceof XmlElement && child.name === name,
  );
}

/** The text of the first element that these names lead to. */
export function textAt(parent: XmlElement | undefined, ...names: readonly string[]): string | undefined {
  return names.reduce((element, name) => childrenOf(element, name)[0], parent)?.text;
}
