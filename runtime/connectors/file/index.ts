// Local files and globs, standard input and the console.

import type { Connector } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { define, FORMAT, optional, TEXT } from "../../api/specs/calls.js";
import { printCall } from "../../api/specs/syntax.js";
import { isGlob } from "../common/files/glob.js";
import type { FileSpec, LocalSinkSpec } from "./spec.js";

const LOCAL = { format: optional(FORMAT, undefined) };

export const file: Connector<FileSpec, LocalSinkSpec> = {
  sources: {
    file: {
      // `FROM FILE` and `text("path")` give this, or the source that an address names.
      calls: [],
      describe: ({ path }) => `file ${JSON.stringify(path)}`,
      capabilities: () => ({ ...PLAIN_STREAM, bounded: true, replayable: true, table: true }),
      permissions: ({ path }) => [isGlob(path) ? { kind: "readGlob", glob: path } : { kind: "read", path }],
      paths: ({ path }) => [path],
      matches: async ({ path }, folder, realPath) =>
        isGlob(path) && (await import("./local.js")).globMatches(path, folder, realPath),
      open: async ({ path }, { restored }) => (await import("./source.js")).openFile(path, restored),
    },
    stdin: {
      calls: [
        define(["stdin", "console"], {}, "Reads standard input as a live source", () => ({
          kind: "stdin",
          live: true,
        })),
      ],
      bareNames: ["stdin", "console"],
      describe: () => "standard input",
      capabilities: () => PLAIN_STREAM,
      permissions: () => [{ kind: "stdin" }],
      sharingKey: () => "stdin",
      open: async ({ live }, { restored }) => (await import("./source.js")).openStdin(live, restored),
    },
  },
  sinks: {
    console: {
      local: true,
      calls: [define(["console"], LOCAL, "Writes to standard output", (values) => ({ kind: "console", ...values }))],
      describe: () => "console",
      permissions: () => [{ kind: "none" }],
    },
    null: {
      local: true,
      calls: [define(["null"], {}, "Discards the rows", () => ({ kind: "null" }))],
      describe: () => "null",
      permissions: () => [{ kind: "none" }],
    },
    file: {
      local: true,
      calls: [
        define(["text"], { path: TEXT, ...LOCAL }, "Writes a [file](#files)", (values) => ({
          kind: "file",
          ...values,
        })),
      ],
      describe: ({ path }) => printCall("text", path),
      permissions: ({ path }) => [{ kind: "write", path }],
    },
  },
};
