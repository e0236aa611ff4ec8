import { html, type Part, setText } from "./dom.js";

export type Health = readonly [tone: "good" | "warn" | "bad" | "idle", text: string];

export function healthBadge(): Part<Health> {
  const element = html("span");
  return {
    element,
    update([tone, text]: Health): void {
      element.className = `health ${tone}`;
      setText(element, text);
    },
  };
}
