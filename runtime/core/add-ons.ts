/** What a flow says when it is asked for a part of the runtime that it was compiled without. */
export function missingAddOn(name: string): string {
  return `this flow has no ${name}, since its script does not name it; compile it with --with ${name}`;
}
