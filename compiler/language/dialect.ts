/**
 * How a script is read. Users' scripts are always read in the PRESENT dialect. The others serve only to recognise and
 * restore what release 0.1.0 stored, as `migration/` does.
 */
export interface Dialect {
  /** NOT and IS bind tighter than any other operator. */
  readonly formerBinding?: true;
  /** Types, comparisons, literals and the names in HAVING are those of 0.1.0. Such a plan is only compared, and never run. */
  readonly formerTypes?: true;
  /** For a statement in a server's catalog, which nobody can edit: what 0.1.0 accepted gets the CAST that it now needs. */
  readonly addsCasts?: true;
}

export const PRESENT: Dialect = {};

/** The second is for a script that has since been edited to rely on the present binding. */
export const FORMER_DIALECTS: readonly Dialect[] = [{ formerTypes: true, formerBinding: true }, { formerTypes: true }];

export const CATALOG_DIALECTS: readonly Dialect[] = [
  PRESENT,
  { addsCasts: true },
  { addsCasts: true, formerBinding: true },
];
