// Text enters the page only here, as text nodes with their controls escaped. So no data can become markup, nor reverse the
// words around it.
import { printable } from "../runtime/core/printable.js";

type Child = Node | string;
type Attributes = Readonly<Record<string, string | number>>;

/** A part of the page that is built once, and then changed in place. */
export interface Part<Data> {
  readonly element: Element;
  update(data: Data): void;
}

function fill<Made extends Element>(made: Made, attributes: Attributes | string, children: readonly Child[]): Made {
  const pairs = Object.entries(typeof attributes === "string" ? { class: attributes } : attributes);
  for (const [name, value] of pairs) if (value !== "") made.setAttribute(name, printable(String(value)));
  made.append(...children.map((child) => (typeof child === "string" ? printable(child) : child)));
  return made;
}

/** A string in place of the attributes is the class. */
export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes | string, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function panel(attributes: Attributes | string, title: string, extras: Child[], ...body: Child[]): HTMLElement {
  return html("section", attributes, html("header", {}, html("h2", {}, title), ...extras), ...body);
}

/** A long name, with places between its words at which it may wrap. */
export function breakable(name: string): Child[] {
  return name.split(/(?<=[_/.])/).flatMap((word, at) => (at === 0 ? word : [html("wbr"), word]));
}

/** A box that the keyboard can scroll too. */
export function scroller(label: string, ...children: Child[]): HTMLElement {
  return html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": label }, ...children);
}

/** Writing the same text again would end a selection in it. */
export function setText(element: Element, text: string): void {
  const shown = printable(text);
  if (element.textContent !== shown) element.textContent = shown;
}

export function holdsSelection(element: Element): boolean {
  const selection = getSelection();
  return selection !== null && !selection.isCollapsed && selection.containsNode(element, true);
}

/** Gives a function that makes the parent's children match a list, and leaves alone those that stay. */
export function keyedChildren<Item>(
  parent: Element,
  keyOf: (item: Item, index: number) => number,
  make: (item: Item) => Element | Part<Item>,
): (items: readonly Item[]) => void {
  let known = new Map<number, Part<Item>>();
  const partOf = (item: Item, key: number): Part<Item> => {
    const made = known.get(key) ?? make(item);
    const part = made instanceof Element ? { element: made, update: (): void => {} } : made;
    part.update(item);
    return part;
  };
  return (items) => {
    const wanted = new Map<number, Part<Item>>();
    for (const [index, item] of items.entries()) {
      const key = keyOf(item, index);
      wanted.set(key, partOf(item, key));
    }
    for (const [key, { element }] of known) if (!wanted.has(key)) element.remove();
    let next = parent.firstElementChild;
    for (const { element } of wanted.values()) {
      if (element === next) next = element.nextElementSibling;
      else parent.insertBefore(element, next);
    }
    known = wanted;
  };
}
