// The steps that make a table of a stream's rows.

import { ROW_TIME } from "../../../ir/expr.js";
import type {
  AnalyticNode,
  GroupLifetime,
  GroupNode,
  Presence,
  TableInput,
  UpdatingGroupNode,
} from "../../../ir/plan.js";
import { nullable } from "../../../types/type.js";
import type { Catalog } from "../../catalog.js";
import { promote } from "../../expressions/call.js";
import type { Relation, Step, StepRelation } from "../../relation.js";
import { slackSetting } from "../../settings.js";
import { applied, whole } from "../expressions.js";
import { timingOf } from "../extent.js";
import { stepped, unchanged } from "../steps.js";
import { presumedRolesOf, roleOf } from "../time-roles.js";
import type { PresentRows } from "./presence.js";
import { periodOf } from "./presence.js";

export interface TableOptions {
  readonly isAlert: boolean;
  /** The rounds go by the streams' time, since the query is an alert or reads `now()`. */
  readonly isTimed: boolean;
  /** KEEP, in milliseconds. */
  readonly keep: number | null;
}

const ALWAYS: Presence = { from: null, until: null, step: 1, offset: 0 };

export class TableInputs {
  /** Each length of time that decides when the table changes. */
  readonly lengths: number[] = [];

  constructor(
    private readonly options: TableOptions,
    private readonly catalog: Catalog,
  ) {}

  /** For rows that are all there before the first round. */
  fixed(from: Relation): Relation {
    const own = { ...ALWAYS, pace: "end", slack: null } as const;
    return stepped(from, { kind: "retain", projections: unchanged(from.columns), ...own });
  }

  retained({ relation, presence = this.lifetimeOf(relation) }: PresentRows): Relation {
    const step = { kind: "retain", projections: unchanged(relation.columns), ...presence, slack: null } as const;
    return this.reading(stepped(relation, step), presence.until !== null);
  }

  /** `made` is a group, or a session's, whose input is `rows`. */
  grouped(
    made: StepRelation,
    step: Step<GroupNode | UpdatingGroupNode>,
    { relation, presence }: PresentRows,
  ): Relation {
    const { keep } = this.options;
    let lifetime: GroupLifetime;
    if (step.kind === "updatingGroup") lifetime = { ...step.lifetime, keep } as GroupLifetime;
    else if (presence === undefined)
      lifetime = (keep !== null && windowOf(step, relation, keep)) || { kind: "idle", keep };
    else
      lifetime = {
        kind: "range",
        ...presence,
        until: presence.until as number,
        isRolling: step.isRolling === true,
      };
    return this.reading(
      { ...made, from: relation, step: { ...step, kind: "updatingGroup", lifetime, slack: null } },
      lifetime.kind !== "idle" && keep !== null,
    );
  }

  analysed(made: StepRelation, step: Step<AnalyticNode>, from: Relation): Relation {
    const { keep } = this.options;
    return this.reading({ ...made, from, step: { ...step, mode: "updating", ...(keep !== null && { keep }) } });
  }

  /** An alert has a closed window's rows until the next window closes. */
  private lifetimeOf(relation: Relation): Presence {
    const { isAlert, keep } = this.options;
    const period = isAlert ? periodOf(relation) : undefined;
    this.lengths.push(period ?? keep ?? 0);
    return period === undefined ? { ...ALWAYS, until: keep } : { ...ALWAYS, from: 1, until: period + 1 };
  }

  /** Ties the step to the rounds. */
  private reading(made: StepRelation, needsTime: boolean = false): Relation {
    const { from } = made;
    const { isAlert, isTimed } = this.options;
    const pace = (isTimed || needsTime) && timingOf(from) === "ordered" ? "time" : "arrival";
    const input: TableInput = { pace, slack: slackSetting(this.catalog) };
    if (!isAlert || pace !== "time") return { ...made, step: { ...made.step, ...input } };
    return {
      ...made,
      from: stepped(from, { kind: "gate", projections: unchanged(from.columns), lead: periodOf(from) ?? 0, ...input }),
    };
  }
}

/** If a key bounds the time of its rows, a group is a window. */
function windowOf({ keys }: Step<GroupNode>, from: Relation, keep: number): GroupLifetime | undefined {
  for (const { expr } of keys) {
    const role = roleOf(expr, presumedRolesOf(from));
    if (!role?.isWindowed) continue;
    const time = applied("coalesce", promote(expr, nullable("TIMESTAMP")), ROW_TIME);
    return { kind: "window", keep, end: applied("-", applied("epoch_ms", time), whole(role.least)) };
  }
  return undefined;
}
