import { partsOf } from "../../../runtime/formats/parquet/parts.js";
import type { Code } from "../../codegen/code.js";
import { call, cast, code, data } from "../../codegen/code.js";
import { faultFor } from "../../codegen/setup.js";
import { typeOf } from "../../codegen/types.js";
import type { ParquetFormat } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { withNullability } from "../../types/type.js";
import type { FormatDefinition } from "./definition.js";

/** The path of a file, or a glob, that is Parquet by its name. */
export const PARQUET_PATH: RegExp = /\.(?:parquet|parq|pq)(?:\.gz|\.zst)?$/i;

export const MISSING_FIELDS = "missing.fields";

export const PARQUET: FormatDefinition<ParquetFormat> = {
  name: "parquet",
  binary: true,
  properties: {
    [MISSING_FIELDS]: "`null` reads a field that a file lacks as NULL; `report`, the default, as a bad value",
  },

  check({ properties, diagnostics }) {
    const given = properties.get(MISSING_FIELDS);
    const choice = given?.value.toLowerCase();
    if (given !== undefined && choice !== "null" && choice !== "report")
      diagnostics.error("bad-property", given.span, `'${MISSING_FIELDS}' is 'null' or 'report'`);
    return choice === "null" ? { name: "parquet", mayBeMissing: true } : { name: "parquet" };
  },

  reader(format, { stream, columns, reads, setup }) {
    const rows = (): Code =>
      setup.once(format, ["rows"], () => code`new ParquetRows(flow.orSkip(${`row of ${stream}`}))`);
    const at = setup.names.fresh("row");
    const fields = reads
      .map((index) => columns[index] as Column)
      .map(({ name, type }) => ({ name, type, ...(format.mayBeMissing && { mayBeMissing: true }) }));
    return {
      framing: call("parquetFraming", cast(data(fields), code`const`)),
      open(row) {
        row.block.add(code`const ${at} = ${rows()}.rowOf(events);`);
        row.exitIf(code`${at} < 0`);
      },
      read(index) {
        const column = columns[index] as Column;
        const parts = partsOf(column.type, `column ${stream}.${column.name}`);
        const faults = parts.map(({ subject, type, isKey }) =>
          isKey ? code`flow.orNull(${subject}, "left the entry out")` : faultFor(subject, type),
        );
        const types = [typeOf(withNullability(column.type, false)), column.type.nullable ? code`null` : code`never`];
        const owner = rows();
        const field = setup.once(
          column,
          [column.name, "field"],
          () => code`${owner}.column<${types}>(${[reads.indexOf(index), ...faults]})`,
        );
        return code`${field}.read(${at})`;
      },
    };
  },
};
