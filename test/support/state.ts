import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { compile } from "../../compiler/index.js";
import { readSnapshot } from "../../runtime/checkpoint/snapshot.js";
import { linesOf, ROOT, scratch } from "./folders.js";
import { eventually, launch } from "./programs.js";

/** No save but the first and the last, so that all else is the journal's or the source's to bring back. */
export const RARELY = "--set=flumebase.save.time=600000";
export const ALWAYS = "--set=flumebase.save.time=0";

/** A compiled flow in a folder of its own, to be run again and again with the folder `state`. */
export async function site(sql, files = {}, usual = []) {
  const cwd = scratch({ ...files, "flow.js": (await compile(sql)).javascript });
  const path = (name) => join(cwd, name);
  const place = {
    cwd,
    path,
    start(args = [], { fault, env, state = ["--state", "state"], ...options } = {}) {
      const hook = ["--require", join(ROOT, "test/support/faults.cjs")];
      return launch(process.execPath, [...hook, "flow.js", ...state, ...usual, ...args], {
        cwd,
        env: { ...process.env, FAULT: JSON.stringify(fault), ...env },
        ...options,
      });
    },
    run(args, { stdin = "", ...options } = {}) {
      const flow = place.start(args, options);
      flow.child.stdin?.end(stdin);
      return flow.ended;
    },
    compile: async (other) => writeFileSync(path("flow.js"), (await compile(other)).javascript),
    read: (name) => (existsSync(path(name)) ? readFileSync(path(name), "utf8") : ""),
    lines: (name) => linesOf(place.read(name)),
    write: (name, data) => writeFileSync(path(name), data),
    append: (name, data) => appendFileSync(path(name), data),
    until: (name, lines) => eventually(() => expect(place.lines(name)).toEqual(lines)),
    saved: () => readSnapshot(path("state")),
    stateFiles: (prefix = "") => readdirSync(path("state")).filter((name) => name.startsWith(prefix)),
    /** All but the locks, to show that a refusal has changed nothing. */
    contents: (...outputs) =>
      [...place.stateFiles().flatMap((name) => (name.startsWith("lock") ? [] : `state/${name}`)), ...outputs].map(
        (name) => [name, readFileSync(path(name), "latin1")],
      ),
  };
  return place;
}

export const withoutResuming = (stderr) => stderr.replace(/^(resuming from|listening on) .*\n/gm, "");
