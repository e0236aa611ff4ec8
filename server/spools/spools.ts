import { MIB } from "../../runtime/core/limits.js";
import { numberSetting, type Settings, STALL_TIME } from "../../runtime/core/settings.js";
import { SPOOL_SIZE, settingOf } from "../config/settings.js";
import type { Home } from "../environment/home.js";
import { Spool } from "./spool.js";

/** All the spools of an environment, by their numbers, which are never used again. */
export class Spools {
  private readonly open = new Map<number, Spool>();
  last: number;

  constructor(
    private readonly home: Home,
    private readonly settings: Settings,
  ) {
    this.last = home.catalog.lastSpool;
  }

  create(): Spool {
    return this.get(++this.last);
  }

  get(id: number): Spool {
    const { home, settings } = this;
    const spool =
      this.open.get(id) ??
      new Spool(id, home.make("spools", id), {
        durable: home.durable,
        mostBytes: Number(settingOf(settings, SPOOL_SIZE)) * MIB,
        timeoutMillis: numberSetting(settings, STALL_TIME),
      });
    this.open.set(id, spool);
    return spool;
  }

  all(): Spool[] {
    return [...this.open.values()];
  }

  /** Removes those that no one writes or reads. */
  sweep(): void {
    for (const { id } of this.all().filter(({ ended, isRead }) => ended && !isRead)) {
      this.open.delete(id);
      this.home.remove("spools", id);
    }
  }
}
