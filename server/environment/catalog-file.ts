// The catalog: all that a state folder holds besides its flows' own state. docs/state-format.md describes it.

import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { crc32 } from "node:zlib";
import type { InferredFiles } from "../../compiler/check/streams/inferred-files.js";
import { syncFolder } from "../../runtime/connectors/common/files/records.js";
import { attempt } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";

const FORMAT = "flumebase catalog";
const VERSION = 1;

/** Statements are kept as text, and checked again by whichever release opens them. */
export interface StoredStatement {
  readonly id: number;
  readonly text: string;
  readonly settings: Settings;
  /** Which statement each name in it meant. */
  readonly uses: readonly (readonly [name: string, statement: number])[];
  /** For a query: the flow that it started. */
  readonly flow?: number | undefined;
  /** The CREATE STREAM that was inferred for each path that it names. */
  readonly files?: InferredFiles | undefined;
}

export interface StoredInput {
  /** The stream or the named flow that it reads. */
  readonly statement: number;
  readonly spool: number;
  readonly from: number;
}

export interface StoredFlow {
  readonly id: number;
  readonly statement: number;
  /** The folder at which the flow's relative paths begin. */
  readonly folder: string;
  /** The sink that `\sink` has put in place of the query's own. */
  readonly sink?: string | undefined;
  /** The spool into which it publishes its rows. */
  readonly spool?: number | undefined;
  readonly inputs: readonly StoredInput[];
}

/** All that is left of a flow that has failed for good. */
export interface FailedFlow {
  readonly id: number;
  readonly name?: string | undefined;
  /** As a list shows it. */
  readonly query: string;
  readonly reason: string;
  readonly restarts: number;
  readonly failedAt: number;
}

export interface StoredPort {
  /** The stream for which it was opened. */
  readonly statement: number;
  readonly spool: number;
  readonly port?: number | undefined;
}

export interface StoredCatalog {
  readonly lastFlow: number;
  readonly lastSpool: number;
  readonly statements: readonly StoredStatement[];
  readonly names: StoredStatement["uses"];
  readonly ports: readonly StoredPort[];
  readonly flows: readonly StoredFlow[];
  readonly failed?: readonly FailedFlow[];
}

export const EMPTY_CATALOG: StoredCatalog = {
  lastFlow: 0,
  lastSpool: 0,
  statements: [],
  names: [],
  ports: [],
  flows: [],
};

/** Undefined if there is none. */
export function readCatalog(path: string): StoredCatalog | undefined {
  if (!existsSync(path)) return undefined;
  const text = attempt(`read ${path}`, () => readFileSync(path, "utf8"));
  const damage = (problem: string): Error => new Error(`${path} is damaged: ${problem}. Restore it from a copy`);
  let file: { format?: unknown; version?: unknown; sum?: unknown; catalog?: StoredCatalog } | null;
  try {
    file = JSON.parse(text);
  } catch {
    throw damage("it is not JSON");
  }
  if (file?.format !== FORMAT) throw damage("it is no catalog");
  if (file.version !== VERSION) {
    throw new Error(
      `${path} has format version ${file.version}, and this release reads up to ${VERSION}. Use a newer one`,
    );
  }
  if (file.sum !== crc32(JSON.stringify(file.catalog ?? null))) throw damage("its checksum is wrong");
  return file.catalog;
}

/** The file is whole at every moment, and lasts once this resolves. */
export async function writeCatalog(path: string, catalog: StoredCatalog): Promise<void> {
  const file = { format: FORMAT, version: VERSION, sum: crc32(JSON.stringify(catalog)), catalog };
  attempt(`write ${path}`, () => {
    const fd = openSync(`${path}.new`, "w", 0o600);
    try {
      writeFileSync(fd, `${JSON.stringify(file, null, 2)}\n`);
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    renameSync(`${path}.new`, path);
  });
  await syncFolder(dirname(path));
}
