import { AVRO, type AvroFormat } from "./avro.js";
import type { FormatDefinition } from "./definition.js";
import { DELIMITED, type DelimitedFormat } from "./delimited.js";
import { REGEX, type RegexFormat } from "./regex.js";

export type Format = (DelimitedFormat | RegexFormat | AvroFormat) & {
  /** The column that is the event's time with no `timestamp.col`, if the format knows one. */
  readonly timeIndex?: number;
};

export const FORMATS: ReadonlyMap<string, FormatDefinition<Format>> = new Map(
  [DELIMITED, REGEX, AVRO].map((definition) => [definition.name, definition]),
);

/** The properties that every format takes. */
export const COMMON_PROPERTIES = { "timestamp.col": "The TIMESTAMP column that holds each event's time" };

export function formatOf(format: Format): FormatDefinition<Format> {
  return FORMATS.get(format.name) as FormatDefinition<Format>;
}
