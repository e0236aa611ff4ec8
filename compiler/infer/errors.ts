/** Why no stream can be inferred. A script's error shows the hint on a line of its own. */
export class InferenceError extends Error {
  readonly parts: { readonly problem: string; readonly hint: string };

  constructor(problem: string, hint: string) {
    super(`${problem}; ${hint}`);
    this.parts = { problem, hint };
  }
}

export const DECLARE_IT = "declare the stream with CREATE STREAM";

/** The files of a glob that cannot be one stream. */
export function mismatch(problem: string): InferenceError {
  return new InferenceError(problem, "narrow the glob, or read each kind of file in a SELECT of its own");
}
