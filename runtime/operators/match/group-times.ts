import { NIL } from "../collections/slots.js";

const NEVER = Number.POSITIVE_INFINITY;

/** A time for each of some groups, which can be changed. It is a heap that knows where each group is. */
export class GroupTimes {
  private readonly groups: number[] = [];
  private readonly times: number[] = [];
  /** By group. */
  private readonly places: number[] = [];

  /** Infinite if no group has a time. */
  get earliest(): number {
    return this.times.length === 0 ? NEVER : (this.times[0] as number);
  }

  /** The group with the earliest time. */
  get first(): number {
    return this.groups[0] as number;
  }

  /** An infinite time takes the group out. */
  set(group: number, time: number): void {
    const { groups, times, places } = this;
    while (places.length <= group) places.push(NIL);
    const place = places[group] as number;
    if (time !== NEVER) {
      if (place === NIL || times[place] !== time) this.sift(place === NIL ? groups.length : place, group, time);
    } else if (place !== NIL) {
      places[group] = NIL;
      const [last, lastTime] = [groups.pop() as number, times.pop() as number];
      if (last !== group) this.sift(place, last, lastTime);
    }
  }

  private sift(start: number, group: number, time: number): void {
    const { groups, times } = this;
    let place = start;
    for (let parent = (place - 1) >> 1; place > 0 && (times[parent] as number) > time; parent = (place - 1) >> 1) {
      this.put(place, groups[parent] as number, times[parent] as number);
      place = parent;
    }
    for (let child = 2 * place + 1; child < times.length; child = 2 * place + 1) {
      if (child + 1 < times.length && (times[child + 1] as number) < (times[child] as number)) child++;
      if ((times[child] as number) >= time) break;
      this.put(place, groups[child] as number, times[child] as number);
      place = child;
    }
    this.put(place, group, time);
  }

  private put(place: number, group: number, time: number): void {
    this.groups[place] = group;
    this.times[place] = time;
    this.places[group] = place;
  }
}
