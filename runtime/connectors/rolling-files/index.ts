// Files that roll by event time and size, in a folder or a bucket.

import type { Connector, Permission } from "../../api/connector.js";
import type { Parameter } from "../../api/specs/calls.js";
import { define, FORMAT, NAMED_TEXT, named, optional, TEXT } from "../../api/specs/calls.js";
import { printCall, SpecError } from "../../api/specs/syntax.js";
import { findZone } from "../../core/calendar/zone.js";
import { MIB } from "../../core/limits.js";
import { formatOfPath } from "../../formats/registry.js";
import { foldersAbove } from "../common/files/grants.js";
import { isS3Url, parseS3Url } from "../common/s3/url.js";
import { parsePattern } from "./path-pattern.js";
import type { RollingFilesSpec } from "./spec.js";

const UNITS: Readonly<Record<string, number>> = { "": 1, k: 1024, m: MIB, g: 1024 * MIB };
const SECONDS: Readonly<Record<string, number>> = { "": 1, s: 1, m: 60, h: 3600, d: 86_400 };

/** A whole number, or in quotes a number with a unit. */
function amount(expected: string, form: RegExp, units: typeof UNITS, most: number): Parameter<number> {
  return {
    expected,
    read(value) {
      const [, number, unit = ""] = form.exec(String(value).toLowerCase()) ?? [];
      const total = Math.round(Number(number) * (units[unit] as number));
      return total >= 1 && total <= most ? total : undefined;
    },
  };
}

const SIZE = amount(
  'a number of bytes, or a size such as "64MB", up to "64GB"',
  /^([\d.]+) ?(?:([kmg])i?)?b?$/,
  UNITS,
  64 * 1024 * MIB,
);
const AGE = amount(
  'a number of seconds, or a time such as "5m"',
  /^([\d.]+) ?(?:([smhd])(?:|ec(?:ond)?s?|in(?:ute)?s?|ours?|ays?))?$/,
  SECONDS,
  366 * 86_400,
);
const ZONE: Parameter<string> = {
  expected: 'a time zone such as "Europe/Berlin" or "+02:00"',
  quoted: true,
  read: (value) => (findZone(String(value)) === undefined ? undefined : String(value)),
};

function checked(spec: RollingFilesSpec): RollingFilesSpec {
  const { root } = parsePattern(spec.path);
  const [, scheme] = /^([a-z][a-z\d+.-]+):\/\//i.exec(spec.path) ?? [];
  if (isS3Url(spec.path)) parseS3Url(root);
  else if (scheme !== undefined) throw new SpecError(`files are local or at s3://, and not at ${scheme}://`);
  const [, packer] = /\.(bz2|xz|zip|lz4|snappy|br|zstd?)$/i.exec(spec.path) ?? [];
  if (packer !== undefined) throw new SpecError(`files cannot compress as .${packer}; end the path in .gz`);
  return spec;
}

function permissions({ path }: RollingFilesSpec): Permission[] {
  const { root } = parsePattern(path);
  if (!isS3Url(path)) return [{ kind: "addFiles", path: root || "." }];
  return [{ kind: "writeRemote", url: path, grantedBy: foldersAbove(root) }];
}

export const files: Connector<never, RollingFilesSpec> = {
  sources: {},
  sinks: {
    files: {
      local: false,
      calls: [
        define(
          ["files"],
          {
            path: TEXT,
            format: optional(FORMAT, undefined),
            maxSize: named(SIZE, 128 * MIB),
            maxAge: named(AGE, undefined),
            timezone: named(ZONE, undefined),
            timeColumn: NAMED_TEXT,
          },
          "Writes [files that roll](rolling-files.md) by time and size, in a folder or in S3",
          (values) => checked({ kind: "files", ...values }),
        ),
      ],
      describe: ({ path }) => printCall("files", path),
      permissions,
      defaultFormat: ({ path }) => formatOfPath(path) ?? "json",
      check(_, format): void {
        if (format === "table") throw new SpecError("a table is laid out for a terminal, and files cannot hold one");
      },
      stage: async (spec, options) => (await import("./sink.js")).openRollingFiles(spec, options),
    },
  },
};
