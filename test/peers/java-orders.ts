import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/** Starts a Java program that takes orders as lines of JSON, and answers each with a result or an error. */
export function takingOrders(args, options = {}) {
  const child = spawn("java", args, { stdio: ["pipe", "pipe", "inherit"], ...options });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  let last = Promise.resolve();

  async function exchange(order) {
    child.stdin.write(`${JSON.stringify(order)}\n`);
    const { result, error } = JSON.parse((await answers.next()).value);
    if (error !== undefined) throw new Error(error);
    return result;
  }
  return {
    ask(what, order = {}) {
      const answer = last.then(() => exchange({ do: what, ...order }));
      last = answer.catch(() => {});
      return answer;
    },
    kill: () => child.kill("SIGKILL"),
  };
}
