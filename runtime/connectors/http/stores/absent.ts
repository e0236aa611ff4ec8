// Takes the place of index.ts in a flow that was compiled without it.

import { SpecError } from "../../../api/specs/syntax.js";
import { missingAddOn } from "../../../core/add-ons.js";

export function openTransport(): never {
  throw new SpecError(missingAddOn("httpBodies"));
}
