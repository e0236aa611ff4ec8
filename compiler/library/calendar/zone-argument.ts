// The zone that the functions of times take as an argument, which is the third unless they say otherwise.
import { findZone, type Zone } from "../../../runtime/core/calendar/zone.js";
import type { Fault } from "../../../runtime/core/values/fault.js";
import type { Type, Value } from "../../../runtime/core/values/type.js";
import { type Code, call, code } from "../../codegen/code.js";
import type { CallValidation, Constants, Implementation, Site } from "../implementation.js";
import { zoneProblem } from "./check-zone.js";

const ZONE = 2;

interface ZonedImplementation {
  readonly fails?: boolean;
  /** `zone` is the last argument of the runtime's function, or empty for UTC. */
  emit(args: readonly Code[], site: Site, zone: readonly Code[]): Code;
  evaluate(args: readonly Value[], fault: Fault<undefined>, zone: Zone | undefined): Value | undefined;
}

export function validateZone({ constants, result, refuse }: CallValidation, place: number = ZONE): Type | undefined {
  const name = constants[place];
  const problem = typeof name === "string" ? zoneProblem(name) : undefined;
  return problem === undefined ? result : refuse(place, problem.message, problem.hint);
}

export function zoned(
  types: readonly Type[],
  constants: Constants,
  inner: ZonedImplementation,
  place: number = ZONE,
): Implementation {
  const name = constants[place];
  if (types.length > place && typeof name !== "string") {
    return {
      fails: true,
      namesArguments: true,
      emit(args, site) {
        const calculation = inner.emit(args, site, [code`$zone`]);
        return call("inZoneNamed", args[place] as Code, site.fault(), code`($zone) => ${calculation}`);
      },
    };
  }
  const named = typeof name === "string" ? [name] : [];
  return {
    fails: inner.fails,
    emit: (args, site) =>
      inner.emit(
        args,
        site,
        named.map((name) =>
          site.once(`zone ${name}`, [name.replace(/.*\//, ""), "zone"], () => call("zoneNamed", name)),
        ),
      ),
    evaluate: (args, fault) => inner.evaluate(args, fault, named.map(findZone)[0]),
  };
}
