// A request's body that the query builds.
import type { Row } from "../../api/sink.js";
import { toJson } from "../../formats/json/writer.js";
import type { OutputColumn, OutputDefinition } from "../../formats/writing/row-writer.js";
import { placeOfColumn } from "../common/delivery/columns.js";
import type { WebSinkSpec } from "./spec.js";

interface Body {
  readonly mediaType: string;
  encode(row: Row): Buffer;
}

/** Text and bytes are sent as they are, and any other value as JSON. Undefined if the sink names no column. */
export function bodyOf({ bodyColumn }: WebSinkSpec, { columns }: OutputDefinition): Body | undefined {
  if (bodyColumn === undefined) return undefined;
  const place = placeOfColumn("bodyColumn", bodyColumn, columns);
  const { type } = columns[place] as OutputColumn;
  const [isText, isBytes] = [type.kind === "STRING", type.kind === "BINARY"];
  return {
    mediaType: isText ? "text/plain; charset=utf-8" : `application/${isBytes ? "octet-stream" : "json"}`,
    encode({ values }): Buffer {
      const value = values[place] ?? null;
      const text = value === null ? "" : isText || isBytes ? (value as string) : toJson(value, type);
      return Buffer.from(text, isBytes ? "latin1" : "utf8");
    },
  };
}
