import { NEWEST_EVENT } from "../../../runtime/operators/windows/window-shape.js";
import { call, cast, code, data } from "../../codegen/code.js";
import { typeOf } from "../../codegen/types.js";
import type { RowsFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import type { FormatDefinition } from "./definition.js";

/** The format in which one flow of a server reads another's rows. No script can name it. */
export const ROWS: FormatDefinition<RowsFormat> = {
  name: "rows",
  properties: {},
  check: () => ({ name: "rows" }),
  reader({ changes }, { columns, setup }) {
    const values = setup.names.fresh("values");
    const read = changes
      ? call(
          "upgradedRow",
          code`events`,
          setup.once("row changes", ["changes"], () => cast(data(changes), code`const`)),
        )
      : call("publishedRow", code`events`);
    return {
      open: (row) => row.block.add(code`const ${values} = ${read};`),
      read(index) {
        const { name, type } = columns[index] as Column;
        const value = code`${values}[${index}]`;
        // NEWEST_EVENT is there only in a row that has one, and then the language's version follows it.
        const present = code`(${values}.length > ${index + 1} ? ${value} : null)`;
        return cast(name === NEWEST_EVENT ? present : value, typeOf(type));
      },
    };
  },
};
