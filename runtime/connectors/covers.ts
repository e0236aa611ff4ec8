import { realPathOf } from "./common/files/confinement.js";
import type { SourceSpec } from "./registry.js";
import { sourceDescriptor } from "./registry.js";
import { pathsOf } from "./source-spec.js";
/** Whether the source, if it were opened in `folder`, would read the file. */
export async function covers(spec: SourceSpec, folder: string, realPath: string): Promise<boolean> {
  if (pathsOf(spec).some((path) => realPathOf(path, folder) === realPath)) return true;
  return (await sourceDescriptor(spec).matches?.(spec, folder, realPath)) ?? false;
}
