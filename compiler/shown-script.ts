import { shorten } from "../runtime/printable.js";
import { MAX_SHOWN_SCRIPT } from "./limits.js";

/** A comment may hold an address that is no longer in use, but still works. */
const WEB_ADDRESS = /\b(https?:\/\/)(?:[^\s"'/]*@)?([^\s"'/?#]*)([^\s"']*)/gi;

/** A script as others may see it. A webhook's secret is often in its path, so web addresses keep only their host. */
export function shownScript(script: string): string {
  return shorten(script.trim(), MAX_SHOWN_SCRIPT).replace(
    WEB_ADDRESS,
    (_, scheme: string, host: string, rest: string) => scheme + host + (rest.length > 1 ? "/…" : rest),
  );
}
