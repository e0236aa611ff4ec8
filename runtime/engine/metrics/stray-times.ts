/** A time is far off if the empty stretch before it would be this many times as long as all the rest of the axis. */
const FAR = 20;
/** No more than this share of the times are taken for strays on one side, unless they are in another era. */
const FEW = 0.1;
/** A clock that was never set says 1970 or 2000. */
const ERA_MILLIS = 10 * 365 * 86_400_000;

/**
 * Of times in order, those that can share an axis: it grows from the middle one until only strays are left.
 * `unit` is the least that one time stands for.
 */
export function withoutStrays(times: readonly number[], unit: number, now: number): number[] {
  const at = (index: number): number => times[index] as number;
  const past = times.filter((time) => time <= now).length;
  let first = Math.floor((past || times.length) / 2);
  let last = first;
  const isStray = (gap: number, count: number): boolean =>
    gap > FAR * (at(last) - at(first) + unit) && (gap > ERA_MILLIS || count <= FEW * times.length);
  for (;;) {
    // The first rows after a long silence are few and far off, but they are the news.
    const isNews = last + 1 < past && at(last + 1) - at(last) <= ERA_MILLIS;
    if (last + 1 < times.length && (isNews || !isStray(at(last + 1) - at(last), times.length - last - 1))) last++;
    else if (first > 0 && !isStray(at(first) - at(first - 1), first)) first--;
    else return times.slice(first, last + 1);
  }
}
