// A flow that resumes from `--state` keeps the columns that it began with, whatever has become of its files.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { statementsOf } from "../compiler/check/streams/inferred-files.js";
import type { InferredFiles } from "../compiler/index.js";
import { makeFolder } from "../runtime/checkpoint/folder.js";
import { attempt } from "../runtime/core/errors.js";

const NAME = "inferred.json";

function hasBegun(folder: string): boolean {
  return existsSync(join(folder, "snapshot"));
}

export function savedInference(folder: string): InferredFiles | undefined {
  const path = join(folder, NAME);
  if (!hasBegun(folder) || !existsSync(path)) return undefined;
  return attempt(`read ${path}`, () => ({ ...JSON.parse(readFileSync(path, "utf8")) }));
}

/** The file is on disk before the first snapshot is, and is never changed after that. */
export async function saveInference(folder: string, files: InferredFiles): Promise<void> {
  if (hasBegun(folder) || Object.keys(files).length === 0) return;
  await makeFolder(folder);
  const path = join(folder, NAME);
  const text = `${JSON.stringify(statementsOf(files), null, 2)}\n`;
  attempt(`write ${path}`, () => writeFileSync(path, text, { mode: 0o600, flush: true }));
}
