import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Makes the folder of bundle-cache.cjs. A new one for each run holds nothing of an older runtime. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), "rtsqlc-bundles-"));
  process.env.BUNDLE_CACHE = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
