// Takes the place of writer.ts in a flow that was compiled without it.
import { missingAddOn } from "../../core/add-ons.js";
import { UsageError } from "../../core/errors.js";

export function parquetWriter(): never {
  throw new UsageError(missingAddOn("parquet"));
}
