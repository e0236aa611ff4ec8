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
    /** Waits until the flow has read this many events. */
    async hasRead(count) {
      await eventually(async () => expect((await this.report()).events).toBe(count));
    },
    /**
     * Waits until the flow has read events and reads no more, and gives their number. Each answer takes a turn of the
     * flow's event loop, in which it would have gone on if it could, so a flow that is only slow is not taken for this.
     */
    async standstill() {
      const counts = [];
      await eventually(async () => {
        counts.push((await this.report()).events);
        expect(counts.at(-1)).toBeGreaterThan(0);
        expect(counts.at(-20)).toBe(counts.at(-1));
      });
      return counts.at(-1);
    },
    /** Waits until the flow's own timers have run for a second or more: they note its rates once in each. */
    async secondPasses() {
      const before = (await this.report()).beats.length;
      await eventually(async () => expect((await this.report()).beats.length).toBeGreaterThan(before + 1));
    },
  };
}

/** That of a flow or a server with `--http`, once it has started. */
export async function viewOf(program) {
  await eventually(() => expect(program.stderr).toMatch(/live view at \S+\n/));
  return viewAt(/live view at (\S+)/.exec(program.stderr)[1]);
}
