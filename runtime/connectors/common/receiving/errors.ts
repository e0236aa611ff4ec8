/** A call that would be refused again. `status` is what HTTP answers to it. */
export class BadCall extends Error {
  constructor(
    message: string,
    readonly status: number = 400,
  ) {
    super(message);
  }
}

export function tooLarge(problem: string): BadCall {
  return new BadCall(`${problem}; send smaller batches`, 413);
}

export function isTooLarge(error: unknown): boolean {
  return error instanceof BadCall && error.status === 413;
}
