import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { PartitionTimes } from "../../runtime/kafka/consumer/partition-times.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["performance"] }));
afterEach(() => void vi.useRealTimers());

const NEVER = Number.NEGATIVE_INFINITY;

/** Three partitions, which are quiet after a second. */
function topic() {
  const notices = [];
  const times = new PartitionTimes(1000, "t", (notice) => notices.push(notice));
  const atEnd = (partitions) => {
    for (const partition of partitions) times.caughtUp(partition, performance.now(), false);
  };
  atEnd([0, 1, 2]);
  return {
    times,
    notices,
    give(partition, time, watermark = NEVER) {
      times.fellBehind(partition);
      times.turnTo(partition);
      const reached = times.note(time, watermark);
      atEnd([partition]);
      return reached;
    },
    wait(millis, answering = [0, 1, 2]) {
      vi.advanceTimersByTime(millis);
      atEnd(answering);
      return times.reached;
    },
  };
}

test("time is that of the slowest partition", () => {
  const { give } = topic();
  expect([give(0, 90), give(1, 50), give(2, 10), give(2, 70), give(1, 99), give(2, 20)]).toEqual([
    NEVER,
    NEVER,
    10,
    50,
    70,
    70,
  ]);
});

test("a quiet partition holds nothing up, and when all are quiet time is that of the newest", () => {
  const { give, wait, times } = topic();
  wait(600);
  give(0, 90);
  give(1, 50);
  expect([wait(399), wait(1), wait(599), wait(1)]).toEqual([NEVER, 50, 50, 90]);
  expect(times.quiet).toBe(1000);
});

test("one whose broker does not answer, or that has a backlog, is not quiet", () => {
  const { give, wait, times } = topic();
  give(0, 90);
  give(1, 50);
  give(2, 10);
  expect(wait(5000, [0, 1])).toBe(10);
  times.lostTouch(2);
  expect([wait(5000), wait(999), wait(1)]).toEqual([10, 10, 90]);
  times.fellBehind(1);
  expect([times.reached, times.quiet, times.isBehind]).toEqual([50, 0, true]);
});

test("nor is one with an open transaction", () => {
  const { give, wait, times } = topic();
  give(0, 90);
  give(1, 50);
  wait(5000);
  times.caughtUp(1, performance.now(), true);
  expect(times.reached).toBe(50);
});

test("when a whole topic wakes, each partition is waited for again", () => {
  const { give, wait } = topic();
  wait(5000);
  expect([give(0, 90), give(1, 50), give(2, 70)]).toEqual([NEVER, NEVER, 50]);
});

test("a partition that wakes behind the watermark is waited for longer from then on", () => {
  const { give, wait, notices } = topic();
  wait(900);
  give(0, 80);
  wait(600);
  expect(give(0, 90)).toBe(90);
  give(1, 50, 85);
  expect(notices).toEqual([expect.stringMatching(/partition 1 of t was quiet .*flumebase.idle.time=3000/)]);
  expect([wait(2999), wait(1)]).toEqual([50, 90]);
});
