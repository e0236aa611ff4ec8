// With --state, each transaction also stores the number of its last row, so that rows that are sent again are known.

import { randomBytes } from "node:crypto";
import type { SinkOptions } from "../../api/transport.js";
import { qualified } from "./names.js";
import type { Session } from "./session.js";
import type { Target } from "./table.js";
import { createIfMissing } from "./table.js";

const TABLE = "rtsqlc_progress";
const DEFINITION = "flow text, target text, last_row bigint NOT NULL, run text NOT NULL, PRIMARY KEY (flow, target)";

export class Progress {
  /** Tells this run's entry from that of an earlier one. */
  private readonly run = randomBytes(8).toString("hex");
  private hasWarned = false;

  constructor(
    private readonly numbering: NonNullable<SinkOptions["numbering"]>,
    private readonly warn: (message: string) => void,
  ) {}

  async prepare(session: Session, { schema }: Target): Promise<void> {
    await createIfMissing(session, qualified({ schema, name: TABLE }), () => DEFINITION);
  }

  /** To be called first in a transaction. Gives the number of the last row that the table had before it. */
  async advance(session: Session, target: Target, last: number): Promise<number> {
    const { stem, earlier } = this.numbering;
    const table = qualified({ schema: target.schema, name: TABLE });
    // This locks the entry, and so waits for a transaction of a dead run that may yet commit.
    const lock = `INSERT INTO ${table} AS p VALUES ($1, $2, 0, $3)
      ON CONFLICT (flow, target) DO UPDATE SET run = p.run RETURNING last_row, run`;
    const [[stored, run] = []] = await session.rows<[string, string]>(lock, stem, target.name, this.run);
    // A folder that was restored from a copy gives numbers out again, and the rows that have them may be new.
    const isAhead = run !== this.run && Number(stored) > earlier;
    if (isAhead && !this.hasWarned)
      this.warn("the table has rows that the state does not know of, as if that were an old copy; some may repeat");
    this.hasWarned ||= isAhead;
    const before = isAhead ? earlier : Number(stored);
    const update = `UPDATE ${table} SET last_row = $3, run = $4 WHERE flow = $1 AND target = $2`;
    await session.rows(update, stem, target.name, Math.max(before, last), this.run);
    return before;
  }
}
