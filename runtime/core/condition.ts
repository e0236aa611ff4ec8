/** Gives undefined at once when `stop` is aborted, and leaves the work to end by itself. */
export function unlessStopped<T>(stop: AbortSignal, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const give = (): void => resolve(undefined);
    if (stop.aborted) give();
    stop.addEventListener("abort", give);
    work.then(resolve, reject).finally(() => stop.removeEventListener("abort", give));
  });
}

/** A condition variable: tasks wait on it until another says that something has changed, and then look again. */
export class Condition {
  private readonly waiters = new Set<() => void>();

  notify(): void {
    for (const wake of this.waiters) wake();
  }

  /** Resolves at the next `notify`, or when `stop` is aborted, or after `timeoutMillis`. */
  wait(stop?: AbortSignal, timeoutMillis?: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        stop?.removeEventListener("abort", wake);
        resolve();
      };
      const timer = timeoutMillis === undefined ? undefined : setTimeout(wake, timeoutMillis);
      this.waiters.add(wake);
      stop?.addEventListener("abort", wake);
      if (stop?.aborted) wake();
    });
  }
}
