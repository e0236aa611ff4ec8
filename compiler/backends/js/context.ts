import type { Block } from "../../codegen/block.js";
import type { Code } from "../../codegen/code.js";
import type { Names } from "../../codegen/names.js";
import type { Row } from "../../codegen/row.js";
import type { Setup } from "../../codegen/setup.js";
import type { Readers } from "../../ir/graph.js";
import type { PlanFingerprint, Projection } from "../../ir/plan.js";

/** A stateful step, as the steps before it see it. */
export interface EmittedOperator {
  /** The name of the variable that holds the step. */
  readonly variable: Code;
  readonly type: Code;
  /** The call that makes it. */
  readonly creation: Code;
  /** Emits the handing over of a row, as the input with this index. */
  feed(row: Row, port: number): void;
}

/** The state that all emitters of one program share. */
export interface ProgramContext {
  readonly names: Names;
  /** Types and constants. */
  readonly shared: Setup;
  readonly functions: Block;
  readonly readers: Readers;
  readonly meaning: PlanFingerprint;
  /** The projections of every project node, by the column's id. */
  readonly projections: ReadonlyMap<number, Projection>;
  /** By the node's id. Each is emitted before the nodes that it reads. */
  readonly operators: Map<number, EmittedOperator>;
  /** By the id of the scan, or of the later step, that tells a WatermarkGenerator each row's time. */
  readonly generators: Map<number, Code>;
}
