import { expect } from "vitest";
import { eventually } from "./programs.js";

/** Asks the live view at `url`. */
export function viewAt(url) {
  const text = async (path) => (await fetch(url + path)).text();
  return {
    url,
    text,
    report: async () => JSON.parse(await text("report.json")),
    async health() {
      const reply = await fetch(`${url}healthz`);
      return `${reply.status} ${(await reply.text()).trimEnd()}`;
    },
    /** Each metric's value, by its name and labels. */
    async samples() {
      const lines = (await text("metrics")).split("\n").filter((line) => /^\w/.test(line));
      return Object.fromEntries(lines.map((line) => [line.replace(/ \S+$/, ""), Number(line.split(" ").at(-1))]));
    },
  };
}

/** That of a flow or a server with `--http`, once it has started. */
export async function viewOf(program) {
  await eventually(() => expect(program.stderr).toMatch(/live view at \S+\n/));
  return viewAt(/live view at (\S+)/.exec(program.stderr)[1]);
}
