// Which of a query's columns are labels, and which are metrics.
import { SpecError } from "../../api/specs/syntax.js";
import { isNumeric, type Type } from "../../core/values/type.js";
import type { OutputDefinition } from "../../formats/writing/row-writer.js";
import { labelNames } from "../common/delivery/labels.js";
import type { PrometheusSpec } from "./spec.js";

interface Field {
  /** As Prometheus knows it. */
  readonly name: string;
  readonly column: string;
  readonly place: number;
  readonly type: Type;
}

export interface Layout {
  readonly labels: readonly Field[];
  /** One with no column is 1 for each row. */
  readonly metrics: readonly (Field | { readonly name: string; readonly column?: undefined })[];
  /** The place of the key's time, which tells windows apart. Only the rows with the latest are served. */
  readonly window: number | undefined;
}

const isMeasurable = (type: Type): boolean => isNumeric(type) || type.kind === "BOOLEAN" || type.kind === "TIMESTAMP";

export function layoutOf({ prefix }: PrometheusSpec, { name, columns, changes }: OutputDefinition): Layout {
  if (changes === undefined)
    throw new SpecError(
      "prometheus serves a query's current rows, and this query keeps none; end it with EMIT CHANGES",
    );
  const { key, leading } = changes;
  if (key === null) {
    throw new SpecError(
      "prometheus needs a key for each row's labels, and these rows have none; use GROUP BY, and select all its keys",
    );
  }
  if (prefix !== undefined && !/^[a-z]\w*$/i.test(prefix))
    throw new SpecError("prefix= must be a letter, and then letters, digits and underscores");

  const isAlert = changes.kind === "alert";
  const own = columns.map(({ name, type }, place) => ({ column: name, type, place })).slice(leading);
  const keys = own.filter(({ place }) => key.includes(place));
  const times = isAlert ? [] : keys.filter(({ type }) => type.kind === "TIMESTAMP");
  const measures = own.filter((each) => !keys.includes(each) && isMeasurable(each.type));
  // An alert's other text, such as a summary, would begin a new series whenever it changed.
  const labels = isAlert ? keys : own.filter((each) => !times.includes(each) && !measures.includes(each));

  const stem = prefix?.replace(/_$/, "") ?? (/^select\d*$/.test(name) ? undefined : name);
  const presence = isAlert ? ["firing"] : measures.length === 0 ? ["present"] : [];
  const words = [...presence, ...measures.map(({ column }) => column)];
  const metricNames = labelNames(words.map((word) => (stem === undefined ? word : `${stem}_${word}`)));
  const names = labelNames(labels.map(({ column }) => column));
  return {
    labels: labels.map((each, at) => ({ ...each, name: names[at] as string })),
    metrics: metricNames.map((name, at) => {
      const measure = measures[at - presence.length];
      return measure === undefined ? { name } : { ...measure, name };
    }),
    window: times[0]?.place,
  };
}
