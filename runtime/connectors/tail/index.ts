// Logs that are followed as they grow and are rotated.

import type { Connector, Permission, SourceCapabilities } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { define, FROM_END, NAMED_TEXT, optional, TEXT, whole } from "../../api/specs/calls.js";
import type { SpecCall } from "../../api/specs/syntax.js";
import { printCall, SpecError } from "../../api/specs/syntax.js";
import { isGlob } from "../common/files/glob.js";
import type { TailOptions, TailSpec } from "./spec.js";
import { namePattern, oldDirOf } from "./spec.js";

const olddir = NAMED_TEXT;
const capabilities = (): SourceCapabilities => ({ ...PLAIN_STREAM, replayable: true });

function multitail({ args }: SpecCall): TailSpec & { readonly kind: "multitail" } {
  const paths = args.flatMap(({ key, value }) => (key === undefined ? (TEXT.read(value) ?? []) : []));
  const folders = args.flatMap(({ key, value }) => (key === "olddir" ? (TEXT.read(value) ?? []) : [])).slice(0, 1);
  if (paths.length === 0 || paths.length + folders.length < args.length)
    throw new SpecError('wrong arguments for multitail; write multitail("path", ...), which also takes olddir=');
  return { kind: "multitail", paths: [...new Set(paths)], ...(folders.length > 0 && { olddir: folders[0] }) };
}

/** `folder` holds the logs at `path`, and a relative `olddir` begins there. */
function toRead(path: string, folder: string, { olddir }: TailOptions): Permission[] {
  return [...(olddir === undefined ? [] : [oldDirOf(folder, olddir)]), path].map((path) =>
    isGlob(path) ? { kind: "readGlob", glob: path } : { kind: "read", path },
  );
}

function toReadLogs(paths: readonly string[], options: TailOptions): Permission[] {
  const { dirname } = process.getBuiltinModule("node:path");
  return paths.flatMap((path) => toRead(path, dirname(path), options));
}

async function matches(paths: readonly string[], folder: string, realPath: string): Promise<boolean> {
  return (await import("./glob.js")).globsMatch(paths, folder, realPath);
}

export const tail: Connector<TailSpec> = {
  sources: {
    tail: {
      calls: [
        define(
          ["tail"],
          { path: TEXT, fromEnd: FROM_END, olddir },
          "Follows a file as it grows and is rotated, or each that a glob matches",
          (values) => ({ kind: "tail", ...values }),
        ),
      ],
      describe: ({ path, fromEnd }) => printCall("tail", path, ...(fromEnd ? [true] : [])),
      capabilities,
      permissions: (spec) => toReadLogs([spec.path], spec),
      paths: ({ path }) => [path],
      matches: ({ path }, ...file) => matches([path], ...file),
      open: async (spec, { restored }) => (await import("./glob.js")).openLogs([spec.path], spec, restored),
    },
    multitail: {
      calls: [
        {
          names: ["multitail"],
          parameters: '("path", ...)',
          keys: ["olddir"],
          help: "Follows several files or globs",
          build: multitail,
        },
      ],
      describe: ({ paths }) => printCall("multitail", ...paths),
      capabilities,
      permissions: (spec) => toReadLogs(spec.paths, spec),
      paths: ({ paths }) => paths,
      matches: ({ paths }, ...file) => matches(paths, ...file),
      open: async (spec, { restored }) => (await import("./glob.js")).openLogs(spec.paths, spec, restored),
    },
    tailDir: {
      calls: [
        define(
          ["tailDir"],
          {
            folder: TEXT,
            pattern: { ...optional(TEXT, ".*"), alias: "fileregex" },
            fromEnd: FROM_END,
            depth: { ...optional(whole(0, 64), 0), alias: "recurseDepth" },
            olddir,
          },
          "Follows the files of a folder whose whole names match, and those that appear later",
          (values) => {
            namePattern(values.pattern);
            return { kind: "tailDir", ...values };
          },
        ),
      ],
      describe: ({ folder, pattern, fromEnd, depth }) => printCall("tailDir", folder, pattern, fromEnd, depth),
      capabilities,
      permissions: (spec) => toRead(spec.folder, spec.folder, spec),
      matches: async (spec, folder, realPath) => (await import("./folder.js")).folderMatches(spec, folder, realPath),
      open: async (spec, { restored }) => (await import("./folder.js")).openTailDir(spec, restored),
    },
  },
  sinks: {},
};
