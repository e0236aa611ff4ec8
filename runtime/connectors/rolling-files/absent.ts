// Takes the place of s3-store.ts in a flow that was compiled without it.
import { missingAddOn } from "../../core/add-ons.js";
import { UsageError } from "../../core/errors.js";

export function s3Store(): never {
  throw new UsageError(missingAddOn("s3"));
}
