// What `npm test` leaves to `npm run test:long`, which runs only the tests that have one of these tags.
import { TestRunner, test } from "vitest";

/** The options of a test that only the long run takes, for its large input or its real timeouts. */
export const LONG = { tags: ["long"] };

/** The options of a test that both runs take, and that asks `rounds` how much to do. */
export const SCALED = { tags: ["scaled"] };

/** `few` under `npm test` and `full` in the long run, unless the environment has the variable `override`. */
export function rounds(few, full, override) {
  if (!TestRunner.getCurrentTest()?.tags?.includes("scaled"))
    throw new Error("only a test with the options SCALED may ask for rounds, since the long run skips the others");
  return Number(process.env[override] ?? (process.env.LONG_TESTS ? full : few));
}

/** Like `test.each`, but `npm test` takes only the cases that `isQuick` picks, and the long run takes the rest. */
export const sampled = (cases, isQuick) => (name, body) => {
  test.each(cases.filter(isQuick))(name, body);
  test.each(cases.filter((each, index) => !isQuick(each, index)))(name, LONG, body);
};

/** For `sampled`: one case in `step`, from the index `first` on. */
export const oneIn =
  (step, first = 0) =>
  (_, index) =>
    index % step === first;
