// With --state, each transaction also stores which rows the table has, so that rows that are sent again are known.

import { randomBytes } from "node:crypto";
import type { RowNumbers } from "../../api/transport.js";
import { qualified } from "./names.js";
import type { Session } from "./session.js";
import type { Target } from "./table.js";
import { createIfMissing } from "./table.js";

const TABLE = "rtsqlc_progress";
const DEFINITION =
  "flow text, target text, last_row bigint NOT NULL, gaps jsonb NOT NULL, run text NOT NULL, PRIMARY KEY (flow, target)";

/** The first and the last of some rows' numbers. */
type Range = readonly [first: number, last: number];

export class Progress {
  /** Tells this run's entry from that of an earlier one. */
  private readonly run = randomBytes(8).toString("hex");
  private hasWarned = false;

  constructor(
    private readonly numbering: RowNumbers,
    private readonly warn: (message: string) => void,
  ) {}

  async prepare(session: Session, { schema }: Target): Promise<void> {
    await createIfMissing(session, qualified({ schema, name: TABLE }), () => DEFINITION);
  }

  /**
   * To be called first in the transaction of these rows. Gives those of them that the table lacks: all after its last, and
   * those in its gaps, which it refused or which went to a backup. A crash may have undone what became of them then.
   */
  async advance(session: Session, target: Target, [first, last]: Range): Promise<Range[]> {
    const { stem, earlier, delivered } = this.numbering;
    const table = qualified({ schema: target.schema, name: TABLE });
    // This locks the entry, and so waits for a transaction of a dead run that may yet commit.
    const lock = `INSERT INTO ${table} AS p VALUES ($1, $2, 0, '[]', $3)
      ON CONFLICT (flow, target) DO UPDATE SET run = p.run RETURNING last_row, gaps, run`;
    const [[stored, gaps = [], run] = []] = await session.rows<[string, Range[], string]>(
      lock,
      stem,
      target.name,
      this.run,
    );
    // A folder that was restored from a copy gives numbers out again, and the rows that have them may be new.
    const isAhead = run !== this.run && Number(stored) > earlier;
    if (isAhead && !this.hasWarned)
      this.warn("the table has rows that the state does not know of, as if that were an old copy; some may repeat");
    this.hasWarned ||= isAhead;
    const before = isAhead ? earlier : Number(stored);
    const after = Math.max(before, last);
    const lacking: Range[] = [...within(gaps, 1, before), [before + 1, after]];
    const left = [...within(lacking, delivered + 1, first - 1), ...within(lacking, last + 1, after)];
    const update = `UPDATE ${table} SET last_row = $3, gaps = $4, run = $5 WHERE flow = $1 AND target = $2`;
    await session.rows(update, stem, target.name, after, JSON.stringify(left), this.run);
    return within(lacking, first, last);
  }
}

function within(ranges: readonly Range[], least: number, most: number): Range[] {
  return ranges
    .map(([first, last]): Range => [Math.max(first, least), Math.min(last, most)])
    .filter(([a, b]) => a <= b);
}
