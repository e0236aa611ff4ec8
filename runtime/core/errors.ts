import { getSystemErrorMap, inspect } from "node:util";

/** A mistake on the command line: exit code 2. */
export class UsageError extends Error {}

/** What went wrong, without the call name and error code that Node puts around a system error. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return typeof error === "string" ? error : inspect(error, { breakLength: Infinity });
  // A host with several addresses fails once for each.
  if (error instanceof AggregateError) return causeOf(error.errors[0]);
  const { errno, syscall, library, reason } = error as NodeJS.ErrnoException & { library?: string; reason?: string };
  // OpenSSL's message is a line of codes and source files.
  if (library !== undefined && reason !== undefined) return reason;
  return (syscall !== undefined && getSystemErrorMap().get(errno ?? 0)?.[1]) || causeOf(error.message);
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? "");
}

/** Runs an operation on a file, and says which one if it fails. */
export function attempt<T>(action: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw new Error(`cannot ${action}: ${causeOf(error)}`, { cause: error });
  }
}

/** A folder or a file beside a log may be missing or closed to us, which is no reason to stop following the log. */
/** Gives undefined if the operation throws. */
export function orNothing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}
