import { ABBREVIATION, findZone } from "../../../runtime/core/calendar/zone.js";
import { excerpt } from "../../../runtime/core/printable.js";
import { nearest } from "../../diagnostics/suggest.js";

export interface Problem {
  readonly message: string;
  readonly hint?: string | undefined;
}

export function zoneProblem(name: string): Problem | undefined {
  if (findZone(name) !== undefined) return undefined;
  const hint = "name a place, such as 'Europe/Paris' or 'America/New_York', or an offset, such as '+01:00'";
  if (ABBREVIATION.test(name)) {
    return { message: `${excerpt(name)} is an abbreviation, which does not say when the clocks change`, hint };
  }
  const zones = Intl.supportedValuesOf("timeZone");
  const city = `/${name.replaceAll(" ", "_").toLowerCase()}`;
  const near = zones.find((zone) => zone.toLowerCase().endsWith(city)) ?? nearest(name, zones);
  return {
    message: `there is no time zone ${excerpt(name)}`,
    hint: near === undefined ? hint : `did you mean '${near}'?`,
  };
}
