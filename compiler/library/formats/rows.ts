import { NEWEST_EVENT } from "../../../runtime/operators/window-shape.js";
import { call, cast, code } from "../../emit/code.js";
import { typeOf } from "../../emit/types.js";
import type { Column } from "../../plan/plan.js";
import type { FormatDefinition } from "./definition.js";

export interface RowsFormat {
  readonly name: "rows";
}

/** How one flow of a server reads another's rows. No script can name it. */
export const ROWS: FormatDefinition<RowsFormat> = {
  name: "rows",
  properties: {},
  check: () => ({ name: "rows" }),
  reader(_, { columns, setup }) {
    const values = setup.names.fresh("values");
    return {
      open: (row) => row.block.add(code`const ${values} = ${call("publishedRow", code`events`)};`),
      read(index) {
        const { name, type } = columns[index] as Column;
        // A row that has no NEWEST_EVENT ends before it.
        return cast(
          name === NEWEST_EVENT ? code`(${values}[${index}] ?? null)` : code`${values}[${index}]`,
          typeOf(type),
        );
      },
    };
  },
};
