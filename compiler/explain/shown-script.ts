import { shorten } from "../../runtime/core/printable.js";
import { hideHeaders } from "../../runtime/core/secrets.js";
import { MAX_SHOWN_SCRIPT } from "../language/limits.js";

/** A comment may hold an address that is no longer in use, but still works. */
const WEB_ADDRESS = /\b(https?:\/\/)(?:[^\s"'/]*@)?([^\s"'/?#]*)([^\s"']*)/gi;
/** An `exec` source up to the end of its program's name, and then the rest of the string that it is in. */
const COMMAND = /\b(exec(?:Stream|Periodic)?\s*\([^"')]*"\s*[^\s"'\\]*)((?:\\.|''|[^'\\])*)/gis;

/** The password in a database's address: in its login, or as a parameter. */
const PASSWORD = /(?<=\bpostgres(?:ql)?:\/\/[^:@/?"\n]{0,200}:)[^/?\n]*(?=@)|(?<=[?&]password=)(?:\\+.|[^&"\n])*/gi;

export function hidePasswords(text: string): string {
  return text.replace(PASSWORD, "…");
}

/**
 * A script as others may see it. A secret is often in a webhook's path or a command's arguments, so web addresses keep
 * only their host, headers their name, and commands their program. A database's address loses its password.
 */
export function shownScript(script: string): string {
  return hideHeaders(shorten(hidePasswords(script.trim()), MAX_SHOWN_SCRIPT))
    .replace(COMMAND, (whole, program: string, rest: string) => (/^\\?"/.test(rest) ? whole : `${program} …")`))
    .replace(
      WEB_ADDRESS,
      (_, scheme: string, host: string, rest: string) => scheme + host + (rest.length > 1 ? "/…" : rest),
    );
}
