// A stream: a table with its watermark, and a view that makes rows of its events.

import { describeSource } from "../../../../runtime/connectors/source-spec.js";
import type { Span } from "../../../diagnostics/diagnostic.js";
import type { Column, Expr, ScanNode } from "../../../ir/plan.js";
import type { CreateStream } from "../../../parse/ast.js";
import { quoteName } from "../../../parse/words.js";
import { refuseUseOf } from "../expressions/absent-types.js";
import type { Site } from "../expressions/call.js";
import { inlineSite, siteAt, translateExpr } from "../expressions/index.js";
import { refuseLargeScale } from "../expressions/precise.js";
import { BOTH_TIMES, EVENT_TIME, ROWTIME, ROWTIME_COLUMN } from "../extras.js";
import { readerOf } from "../formats/index.js";
import { type Sql, sql } from "../sql/fragment.js";
import { shifted } from "../sql/intervals.js";
import type { StepContext } from "../steps/context.js";
import { type Clock, notNull, type Rows, View } from "../view.js";
import { readableSource, refuseDate, warnOfReading } from "./checks.js";
import { NOW, watermarkColumns } from "./clock.js";
import { eventProperty, headerTime } from "./headers.js";
import { SourceTable } from "./table.js";

/** `ownTime` is what TIMESTAMP BY makes the rows' time. */
export function scan(
  node: ScanNode,
  declaration: CreateStream,
  ownTime: Expr | undefined,
  headStart: number,
  { job, needs }: StepContext,
): Rows {
  const { stream, columns, timeRule } = node;
  const inline = (span: Span): Site => inlineSite(span, job);
  // The field of a STRUCT comes after the declared columns, and is named for its own.
  const declaredIndex = (index: number): number =>
    index < declaration.columns.length
      ? index
      : columns.findIndex(({ name }) => columns[index]?.name.startsWith(`${name}.`));
  const columnSpan = (index: number): Span => (declaration.columns[declaredIndex(index)] ?? declaration).name.span;
  const source = readableSource(node, job.at(declaration.source.span));
  const table = new SourceTable(source, job);
  const { attributes } = table;
  const live = source.kind === "kafka";
  // A record always has a timestamp, which comes before a column that only its name makes the time.
  const timeColumn = live && timeRule === "implied" ? null : node.timeColumn;
  const reader = readerOf(node, table, (property) => {
    const given = declaration.properties.find(({ key }) => key.value === property);
    return inline((given?.value ?? declaration.format ?? declaration.name).span);
  });

  const timeIndex = columns.findIndex(({ id }) => id === timeColumn);
  const [hasWatermark, hasTime] = BOTH_TIMES.map((time) => needs.extras.has(time)) as [boolean, boolean];
  const hasOwnTime = ownTime !== undefined || timeIndex >= 0;
  function read(index: number, site: Site): Sql {
    const { type } = columns[index] as Column;
    return (
      refuseLargeScale(type, site) ??
      refuseUseOf(type, "read", site) ??
      refuseDate(type, node, site) ??
      reader.read(index, site)
    );
  }
  function inTable(expr: Expr): Sql | undefined {
    const index = columns.findIndex(({ id }) => expr.kind === "column" && expr.id === id);
    return index < 0 ? undefined : read(index, inline(columnSpan(index)));
  }
  function statedTime(): Sql | undefined {
    if (ownTime !== undefined) return translateExpr(ownTime, { job, once: (value) => value, given: inTable });
    return timeIndex >= 0 ? read(timeIndex, inline(columnSpan(timeIndex))) : attributes && headerTime(attributes);
  }
  const stated = hasWatermark || hasTime ? statedTime() : undefined;
  const mayLackTime =
    (hasWatermark || hasTime) && (ownTime !== undefined || (columns[timeIndex]?.type.nullable ?? true));
  const arrival = mayLackTime ? (live ? table.recordTime() : NOW) : undefined;
  const times = { stated, arrival, movesOnlyByStated: hasOwnTime, headStart };
  const watermark = hasWatermark ? watermarkColumns(times, live ? needs.delay : undefined) : [];
  const properties = [...needs.extras].flatMap(([extra, expr]) =>
    expr === null || extra === EVENT_TIME ? [] : [[extra, eventProperty(expr, attributes)] as const],
  );
  warnOfReading(node, hasWatermark, job.at(declaration.name.span));
  job.remark(`the stream ${quoteName(stream)}, from ${describeSource(source)}`);
  const events = job.table(
    `${stream}_events`,
    [...table.columns, ...watermark],
    table.options(hasWatermark, job.at(declaration.source.span)),
  );

  // Only `event_timestamp()` can tell the time from `rowtime`, which has no nanoseconds.
  const byRowtime = hasWatermark && stated !== undefined && (!hasOwnTime || needs.extras.get(EVENT_TIME) === null);
  const clock: Clock = {
    least: headStart,
    most: headStart,
    grain: 1,
    fine: !byRowtime,
    live,
    lost: !hasOwnTime && !live ? untimed(stream) : undefined,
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
    const own = byRowtime ? undefined : stated;
    const otherwise =
      hasWatermark && stated !== undefined
        ? shifted(sql`CAST(${ROWTIME_COLUMN} AS TIMESTAMP(3))`, -headStart)
        : arrival;
    const time = own && otherwise ? sql`COALESCE(${own}, ${otherwise})` : ((own ?? otherwise) as Sql);
    view.addExtra(EVENT_TIME, live ? view.once(time, "time") : time);
  }
  for (const [extra, value] of properties) view.addExtra(extra, value);
  const conditions: Expr[] = [];
  for (const [index, column] of columns.entries()) {
    const { id, name, type } = column;
    if (!needs.columns.has(id) && (id !== timeColumn || type.nullable)) continue;
    // A named value is calculated for every event, so a time stays inline, where only rows that pass the filters parse it.
    const site = type.kind === "TIMESTAMP" ? inline(columnSpan(index)) : siteAt(columnSpan(index), view);
    view.addColumn(id, read(index, site), name);
    if (!type.nullable) conditions.push(notNull(column));
  }
  return { ...view.finish(stream), conditions };
}

function untimed(stream: string): Clock["lost"] {
  const message = `${quoteName(stream)} is a file with no time of its own, and Flink cannot give all its events one moment`;
  return [message, "name a TIMESTAMP column with PROPERTIES ('timestamp.col' = '...'), or with TIMESTAMP BY"];
}
