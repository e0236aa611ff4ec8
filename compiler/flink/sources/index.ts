// A stream: a table with its watermark, and a view that makes rows of its events.

import { describeSource } from "../../../runtime/sources/spec.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import type { CreateStream } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";
import type { Expr, ScanNode } from "../../plan/plan.js";
import type { Site } from "../expressions/call.js";
import { inlineSite, siteAt } from "../expressions/index.js";
import { refuseLargeScale } from "../expressions/precise.js";
import { BOTH_TIMES, EVENT_TIME, ROWTIME, ROWTIME_COLUMN } from "../extras.js";
import { readerOf } from "../formats/index.js";
import type { Complaints } from "../job.js";
import { type Sql, sql } from "../sql/fragment.js";
import type { StepContext } from "../steps/context.js";
import { type Clock, notNull, type Rows, View } from "../view.js";
import { isNotFarAhead, NOW, watermarkColumns } from "./clock.js";
import { eventProperty, headerTime } from "./headers.js";
import { type ReadableSource, SourceTable } from "./table.js";

export function scan(node: ScanNode, declaration: CreateStream, { job, needs }: StepContext): Rows {
  const { stream, columns, timeColumn } = node;
  const inline = (span: Span): Site => inlineSite(span, job);
  const placeOf = (index: number): Span => (declaration.columns[index] ?? declaration).name.span;
  const source = readableSource(node, job.at(declaration.source.span));
  const table = new SourceTable(source, job);
  const { attributes } = table;
  const live = source.kind === "kafka";
  const reader = readerOf(node, table, (property) => {
    const given = declaration.properties.find(({ key }) => key.value === property);
    return inline((given?.value ?? declaration.format ?? declaration.name).span);
  });

  const timeIndex = columns.findIndex(({ id }) => id === timeColumn);
  const [hasWatermark, hasTime] = BOTH_TIMES.map((time) => needs.extras.has(time)) as [boolean, boolean];
  const statedTime = (site: Site): Sql | undefined =>
    timeIndex >= 0 ? reader.read(timeIndex, site) : attributes && headerTime(attributes);
  const stated = hasWatermark || hasTime ? statedTime(inline(placeOf(timeIndex))) : undefined;
  const mayLackTime = (hasWatermark || hasTime) && (columns[timeIndex]?.type.nullable ?? true);
  const arrival = mayLackTime ? (live ? table.recordTime() : NOW) : undefined;
  const times = { stated, arrival, movesOnlyByStated: timeIndex >= 0 };
  const watermark = hasWatermark ? watermarkColumns(times, live ? needs.delay : undefined) : [];
  const properties = [...needs.extras].flatMap(([extra, expr]) =>
    expr === null || extra === EVENT_TIME
      ? []
      : [[extra, eventProperty(expr, attributes, inline(declaration.name.span))] as const],
  );
  warnOfReading(node, live, hasWatermark, job.at(declaration.name.span));
  job.remark(`the stream ${quoteName(stream)}, from ${describeSource(source)}`);
  const events = job.table(`${stream}_events`, [...table.columns, ...watermark], table.options(hasWatermark));

  // Only `event_timestamp()` can tell the time from `rowtime`, which has no nanoseconds.
  const byRowtime = hasWatermark && stated !== undefined && (timeIndex < 0 || needs.extras.get(EVENT_TIME) === null);
  const clock: Clock = {
    least: 0,
    most: 0,
    grain: 1,
    fine: !byRowtime,
    live,
    lost: timeIndex < 0 && !live ? untimed(stream) : undefined,
  };
  const view = new View(job, {
    from: [events],
    names: table.names,
    columns: new Map(),
    extras: new Map(),
    conditions: [],
    clock,
  });
  view.where.push(...reader.conditions());
  if (hasWatermark) view.addExtra(ROWTIME, ROWTIME_COLUMN);
  if (hasTime) {
    const own = byRowtime ? undefined : statedTime(siteAt(placeOf(timeIndex), view));
    const otherwise = hasWatermark && stated !== undefined ? sql`CAST(${ROWTIME_COLUMN} AS TIMESTAMP(3))` : arrival;
    const time =
      own && otherwise ? sql`COALESCE(${view.once(own, "time")}, ${otherwise})` : ((own ?? otherwise) as Sql);
    if (live) view.where.push(isNotFarAhead(view.once(time, "time")));
    view.addExtra(EVENT_TIME, live ? view.once(time, "time") : time);
  }
  for (const [extra, value] of properties) view.addExtra(extra, value);
  const conditions: Expr[] = [];
  for (const [index, column] of columns.entries()) {
    const { id, name, type } = column;
    if (!needs.columns.has(id) && (id !== timeColumn || type.nullable)) continue;
    const site = siteAt(placeOf(index), view);
    view.addColumn(id, refuseLargeScale(type, site) ?? reader.read(index, site), name);
    if (!type.nullable) conditions.push(notNull(column));
  }
  return { ...view.finish(stream), conditions };
}

function untimed(stream: string): Clock["lost"] {
  const message = `${quoteName(stream)} is a file with no time of its own, and Flink cannot give all its events one moment`;
  return [message, "name a TIMESTAMP column with PROPERTIES ('timestamp.col' = '...')"];
}

/** After an error, a topic stands in for the source, so that the rest can be checked. */
function readableSource({ stream, source }: ScanNode, { refuse }: Complaints): ReadableSource {
  if (source.kind === "file" || source.kind === "hdfs" || source.kind === "kafka") return source;
  const hint = `have a flow or Flume write the events to a topic, and compile with --input '${stream}=kafka("HOST:PORT", "TOPIC")'`;
  refuse(`Flink reads topics and finished files, and not ${describeSource(source)}`, hint);
  return { kind: "kafka", brokers: "", topic: "", tls: false, fromEnd: false };
}

function warnOfReading(
  { stream, source, format }: ScanNode,
  live: boolean,
  hasWatermark: boolean,
  { warn }: Complaints,
): void {
  const lost = live && hasWatermark ? "bad values and late events" : "bad values";
  const expected = [
    ...(live ? [] : format.name === "avro" ? ["a container file"] : ["one event on each line"]),
    ...(source.kind === "kafka" && source.envelope === undefined ? ["no envelope"] : []),
    ...(format.name === "delimited" && !live ? [`the delimiter ${JSON.stringify(format.delimiters[0])}`] : []),
    ...(["delimited", "regex", "json"].includes(format.name)
      ? ["times in ISO 8601 or milliseconds, unless 'timestamp.format' is set"]
      : []),
  ];
  const hint = expected.length === 0 ? undefined : `it also guesses nothing, and expects ${expected.join("; ")}`;
  warn(`the job does not report the ${lost} of ${quoteName(stream)}`, hint);
}
