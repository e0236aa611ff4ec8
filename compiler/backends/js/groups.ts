import type { Type } from "../../../runtime/core/values/type.js";
import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import { binary, chain, code, conditional, not } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import { kept } from "../../codegen/stored-values.js";
import { hashOfKey, isSameKey } from "./group-key.js";
import type { Table } from "./table.js";

/** The search for a row's group, as far as it has been emitted. */
export interface FoundGroup {
  /** Negative if there is none yet. */
  readonly group: Code;
  /** Emits the making of the group if there is none. */
  orAdd(block?: Block): Code;
}

function operatorOf(step: Code | undefined): Code {
  return step === undefined ? code`operator` : code`${step}.operator`;
}

/** The groups of an Aggregator, which finds them by a hash, and their keys, which generated code keeps and compares. */
export class Groups {
  constructor(
    readonly labels: Table,
    private readonly types: readonly Type[],
  ) {}

  hashMethod(): Code {
    const values = this.labels.at(code`rowGroup`).map(({ value }) => value);
    return code`hash: (rowGroup) => ${hashOfKey(values, this.types)},`;
  }

  hashOf(values: readonly Code[], row: Row): Code {
    return row.named(["hash"], hashOfKey(values, this.types));
  }

  /** `step` is the variable through which the code reaches the step, if it is outside it. No group is found if `skips`. */
  find(
    values: readonly Code[],
    row: Row,
    step?: Code,
    hash: Code = this.hashOf(values, row),
    skips?: Code,
  ): FoundGroup {
    const { labels, types } = this;
    const operator = operatorOf(step);
    const group = row.setup.names.fresh("group");
    const first = code`${operator}.groups.first(${hash})`;
    row.block.add(code`let ${group} = ${skips === undefined ? first : conditional(skips, -1, first)};`);
    if (types.length > 0) {
      const isOther = chain("&&", [binary(group, ">=", 0), not(isSameKey(labels, group, step, values, types))]);
      row.block.add(code`while (${isOther}) ${group} = ${operator}.groups.next(${group});`);
    }
    function orAdd(block: Block = row.block): Code {
      const newLabels = types.map((type, index) => kept(values[index] as Code, type));
      block
        .nest(code`if (${group} < 0) {`)
        .add(code`${group} = ${operator}.addGroup(${hash});`, ...labels.storeKeys(group, newLabels, step));
      return group;
    }
    return { group, orAdd };
  }
}
