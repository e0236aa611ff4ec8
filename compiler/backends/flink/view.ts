import { columnRef, columnsIn } from "../../ir/expr.js";
import type { Column, Expr, Projection } from "../../ir/plan.js";
import { canFail } from "../../library/index.js";
import { required } from "../../types/type.js";
import { type Scope, translateExpr } from "./expressions/index.js";
import { EVENT_TIME, extraFor, RESERVED, ROWTIME } from "./extras.js";
import type { Job } from "./job.js";
import { name, type Sql, sql } from "./sql/fragment.js";
import { Names } from "./sql/names.js";
import { aliased, type SelectParts, selectText } from "./sql/select.js";

/** A value that is no longer than this is written out each time. */
const SHORT = 48;
/** Limits on the size of a value with its columns inlined: where it is used several times, and where it is selected. */
const LIGHT = { repeated: 600, selected: 3000 };

export interface Clock {
  /** How far `rowtime` can be ahead of `event_time`, in milliseconds. */
  readonly least: number;
  readonly most: number;
  /** `event_time` is a multiple of this. */
  readonly grain: number;
  /** Whether `event_time` can have nanoseconds. */
  readonly fine: boolean;
  /** Whether some of the events come from a topic, and so have no end. */
  readonly live: boolean;
  /** Why no window or join can follow, and the hint. */
  readonly lost?: readonly [message: string, hint: string];
}

/** The rows of a step of the plan. */
export interface Rows {
  /** A table or a view, or a window over one; and then each join. */
  readonly from: readonly [Sql, ...Sql[]];
  /** All the columns that `from` has. */
  readonly names: readonly Sql[];
  readonly columns: ReadonlyMap<number, Sql>;
  readonly extras: ReadonlyMap<string, Sql>;
  /** The filters that the next SELECT must apply. */
  readonly conditions: readonly Expr[];
  readonly clock: Clock;
  /** Rows with one `event_time` are all in one of Flink's tumbling windows of this width. */
  readonly gatheredBy?: number | undefined;
}

function isAmong(value: Sql, columns: readonly Sql[]): boolean {
  return columns.some(({ text }) => text === value.text);
}

export function notNull(column: Column): Expr {
  return { kind: "call", name: "IS NOT NULL", args: [columnRef(column)], type: required("BOOLEAN") };
}

/** One SELECT over some rows, as it is being put together. */
export class View implements Scope {
  readonly where: Sql[] = [];
  private readonly from: Sql[];
  private readonly names: Names;
  private readonly named = new Map<string, Sql>();
  /** The columns of the rows, and the values that have been named. */
  private readonly ownNames: Set<string>;
  /** By the text of the value. */
  private readonly items = new Map<string, readonly [value: Sql, alias: Sql]>();
  private readonly columns = new Map<number, Sql>();
  private readonly extras = new Map<string, Sql>();

  /** A SELECT that groups or joins cannot name a value, and writes it out each time. */
  constructor(
    readonly job: Job,
    readonly rows: Rows,
    private readonly canName: boolean = true,
  ) {
    this.from = [...rows.from];
    this.names = new Names([...RESERVED, ...rows.names]);
    this.ownNames = new Set(rows.names.map(({ text }) => text));
    for (const condition of rows.conditions) this.where.push(this.condition(condition));
  }

  /** From an OR that it can move into a join, Flink's planner may derive further conditions without end. */
  private condition(expr: Expr): Sql {
    const isHidden = this.job.hasJoin && expr.kind === "or" && new Set(columnsIn(expr)).size > 1;
    return isHidden ? sql`COALESCE(${this.value(expr)}, FALSE)` : this.value(expr);
  }

  /** Flink would put a view's expression back into each place that uses it, but not what UNNEST gives. */
  readonly once = (value: Sql, wish: string = "value"): Sql => {
    if (!this.canName || !value.reads || (value.text.length <= SHORT && value.hidden <= LIGHT.repeated)) return value;
    const known = this.named.get(value.text) ?? this.unnest(sql`ARRAY[${value}]`, wish);
    this.named.set(value.text, known);
    this.ownNames.add(known.text);
    return known;
  };

  unnest(list: Sql, wish: string): Sql {
    const [table, item] = [name(`part ${this.from.length}`), this.names.fresh(wish)];
    this.from.push(sql`CROSS JOIN UNNEST(${list}) AS ${table}(${item})`);
    return item;
  }

  /** As `unnest`, with the item's place from 1. */
  unnestNumbered(list: Sql, wish: string): [item: Sql, place: Sql] {
    const [table, item, place] = [name(`part ${this.from.length}`), this.names.fresh(wish), this.names.fresh("place")];
    this.from.push(sql`CROSS JOIN UNNEST(${list}) WITH ORDINALITY AS ${table}(${item}, ${place})`);
    return [item, place];
  }

  given(expr: Expr): Sql | undefined {
    return expr.kind === "column" ? this.rows.columns.get(expr.id) : this.rows.extras.get(extraFor(expr) ?? "");
  }

  /** A row for which a NOT NULL value fails is dropped. */
  checkedValue(expr: Expr, wish: string): Sql {
    if (expr.type.nullable || !canFail(expr)) return this.value(expr);
    const value = this.once(this.value(expr), wish);
    this.where.push(sql`${value} IS NOT NULL`);
    return value;
  }

  value(expr: Expr): Sql {
    return translateExpr(expr, this);
  }

  /** Selects a value, and gives the name by which the next SELECT knows it. */
  add(given: Sql, wish: string): Sql {
    const isOwn = (value: Sql): boolean => this.ownNames.has(value.text) && !isAmong(value, RESERVED);
    const value = given.hidden > LIGHT.selected && !isOwn(given) ? this.once(given, wish) : given;
    const hidden = this.canName ? value.text.length + value.hidden : 0;
    const item = this.items.get(value.text) ?? [value, isOwn(value) ? value : { ...this.names.fresh(wish), hidden }];
    this.items.set(value.text, item);
    return item[1];
  }

  addColumn(id: number, value: Sql, wish: string): void {
    this.columns.set(id, this.add(value, wish));
  }

  project(projections: readonly Projection[]): this {
    for (const { column, expr } of projections)
      this.addColumn(column.id, this.checkedValue(expr, column.name), column.name);
    return this;
  }

  addExtra(extra: string, value: Sql): void {
    const isTime = extra === ROWTIME || extra === EVENT_TIME;
    if (isTime) this.items.set(extra, [value, name(extra)]);
    this.extras.set(extra, isTime ? name(extra) : this.add(value, extra));
  }

  /** Passes on each of these extra columns that the rows have. */
  carry(extras: Iterable<string>): this {
    for (const extra of extras) {
      const value = this.rows.extras.get(extra);
      if (value !== undefined) this.addExtra(extra, value);
    }
    return this;
  }

  /** Passes on all the columns that the rows have. */
  carryAll(): this {
    for (const column of this.rows.names) if (!isAmong(column, RESERVED)) this.add(column, "");
    for (const [id, column] of this.rows.columns) this.addColumn(id, column, "");
    return this.carry(this.rows.extras.keys());
  }

  select(items: readonly Sql[], more: Partial<SelectParts> = {}): string {
    return selectText({ items, from: this.from, where: this.where, ...more });
  }

  /** Defines a view, unless it would only repeat the rows that it reads. */
  finish(wish: string, clock: Clock = this.rows.clock, more: Partial<SelectParts> = {}): Rows {
    const { columns, extras, rows } = this;
    const items = [...this.items.values()];
    const isPlain = this.canName && this.from.length === 1 && this.where.length === 0;
    if (isPlain && items.every(([value, alias]) => value.text === alias.text))
      return { ...rows, columns, extras, conditions: [], clock };
    const select = this.select(
      items.map(([value, alias]) => aliased(value, alias)),
      more,
    );
    const names = items.map(([, alias]) => alias);
    return { from: [this.job.view(wish, select)], names, columns, extras, conditions: [], clock };
  }
}
