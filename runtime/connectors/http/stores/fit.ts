// Whether a store can take a query's rows. The compiler asks too, so this imports nothing of Node's.

import { SpecError } from "../../../api/specs/syntax.js";
import type { OutputDefinition } from "../../../formats/writing/row-writer.js";
import { placeOfColumn } from "../../common/delivery/columns.js";
import type { WebSinkSpec } from "../spec.js";

/** Throws a SpecError that says what to write instead. */
export function checkStore(sink: WebSinkSpec, output: OutputDefinition): void {
  const { body, labels, bodyColumn } = sink;
  if (labels !== undefined && body !== "loki") throw new SpecError('labels= is only for body="loki"');
  if (body === undefined) return;
  if (body === "loki") labelPlaces(sink, output);
  else if (bodyColumn !== undefined) throw new SpecError(`body="${body}" sends whole rows; leave bodyColumn= out`);
  if (body === "clickhouse") insertOf(sink);
  if (body === "elasticsearch" && output.changes?.kind === "changes" && output.changes.key === null) {
    throw new SpecError(
      "these rows have no key, so a change cannot name its document; select all the keys of GROUP BY, or add DISTINCT",
    );
  }
}

/** The places of the columns that are Loki's labels. */
export function labelPlaces({ labels }: WebSinkSpec, { columns }: OutputDefinition): number[] {
  return [...new Set(labels?.split(",").map((name) => placeOfColumn("labels", name.trim(), columns)))];
}

/** The statement in ClickHouse's address, with the format that the rows have. */
export function insertOf({ url }: WebSinkSpec): string {
  const statement = new URL(url).searchParams.get("query")?.trim() ?? "";
  const [, format] = /\sFORMAT\s+(\w+)$/i.exec(statement) ?? [];
  if (!/^INSERT\s+INTO\s/i.test(statement))
    throw new SpecError("ClickHouse's address must name a table, as in http://host:8123/?query=INSERT INTO hits");
  if (format !== undefined && !/^(?:JSONEachRow|JSONLines|NDJSON)$/i.test(format))
    throw new SpecError(`the rows for ClickHouse are JSONEachRow, and not ${format}; leave FORMAT out`);
  return format === undefined ? `${statement} FORMAT JSONEachRow` : statement;
}
