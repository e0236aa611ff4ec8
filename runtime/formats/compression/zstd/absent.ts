// Stands in for index.ts in a flow that was compiled without zstd.
import { missingAddOn } from "../../../core/add-ons.js";

export const MISSING: string = missingAddOn("zstd");
