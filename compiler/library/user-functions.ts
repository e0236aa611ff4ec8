import { type Code, code, data, identifier } from "../codegen/code.js";
import { typeOf } from "../codegen/types.js";
import type { UserFunction } from "../ir/plan.js";
import { withNullability } from "../types/type.js";
import type { Implementation } from "./implementation.js";

/** The name under which the generated module imports the function. No other name has an underscore after a letter. */
export function importedName(name: string): Code {
  return identifier(`user_${name.replace(/\W/g, (mark) => `U${mark.charCodeAt(0)}U`)}`);
}

export function userCall(definition: UserFunction): Implementation {
  const { name, parameters, result } = definition;
  const type = typeOf(withNullability(result, false));
  const make = (): Code =>
    code`new UserFunction<${type}>(${name}, ${importedName(name)}, ${data({ parameters, result })})`;
  return {
    fails: true,
    takesNull: true,
    emit: (args, site) =>
      code`${site.once(`function ${name}`, [name, "function"], make)}.call([${args}], ${site.fault()})`,
  };
}
