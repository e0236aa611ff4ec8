import { Condition, unlessStopped } from "../../../core/condition.js";
import { roughSeconds } from "../../../core/duration.js";
import { causeOf } from "../../../core/errors.js";
import { BrokerError, Code, FatalError, isCode } from "../wire/errors.js";

const [FIRST_PAUSE_MILLIS, LONGEST_PAUSE_MILLIS] = [100, 2000];
/** What happens in a healthy cluster is told only if it lasts this long. */
const ROUTINE_MILLIS = 10_000;
const REMINDER_MILLIS = 60_000;

export function pause(stop: AbortSignal, millis: number): Promise<void> {
  return new Condition().wait(stop, millis);
}

/** Tries again for as long as it takes. However many parts of a source are failing, the user hears of one outage. */
export class Retrier {
  private failing = 0;
  private told: { readonly since: number; at: number; causes: Set<string> } | undefined;

  constructor(
    readonly name: string,
    readonly notice: (message: string) => void,
  ) {}

  /** What the user has been told of the present outage. */
  get problems(): string[] {
    return [...(this.told?.causes ?? [])].map((cause) => `cannot read ${this.name}: ${cause}`);
  }

  /** Gives undefined if it is stopped first. */
  async retry<T>(stop: AbortSignal, work: () => Promise<T>): Promise<T | undefined> {
    let since: number | undefined;
    try {
      for (let millis = FIRST_PAUSE_MILLIS; !stop.aborted; millis = Math.min(2 * millis, LONGEST_PAUSE_MILLIS)) {
        try {
          return await unlessStopped(stop, work());
        } catch (error) {
          if (error instanceof FatalError) throw error;
          if (since === undefined) this.failing++;
          since ??= performance.now();
          this.tell(error, since);
        }
        await pause(stop, millis);
      }
      return undefined;
    } catch (error) {
      this.told = undefined;
      throw error;
    } finally {
      if (since !== undefined && --this.failing === 0 && !stop.aborted) this.recover();
    }
  }

  private tell(error: unknown, since: number): void {
    const now = performance.now();
    if (error instanceof BrokerError && error.isRoutine && now - since < ROUTINE_MILLIS) return;
    const cause = causeOf(error);
    this.told ??= { since, at: now, causes: new Set() };
    if (now - this.told.at >= REMINDER_MILLIS) Object.assign(this.told, { at: now, causes: new Set() });
    if (this.told.causes.has(cause)) return;
    this.told.causes.add(cause);
    const until = isCode(error, Code.unknownTopic) ? "there is" : "it is back";
    this.notice(`warning: cannot read ${this.name}: ${cause}. The flow waits until ${until}`);
  }

  private recover(): void {
    if (this.told === undefined) return;
    this.notice(`${this.name} can be read, after ${roughSeconds(performance.now() - this.told.since)}`);
    this.told = undefined;
  }
}
