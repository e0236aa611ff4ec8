import type { Fault } from "./fault.js";

/** For TRY_CAST, which gives NULL and reports nothing. */
export const QUIET_FAULT: Fault<null> = { raise: () => null, absent: () => null };
