/** The first rows of a changing table, as text. It is sent as JSON to the live view and to the shell. */
export interface TableSnapshot {
  readonly kind: "changes" | "alert";
  readonly columns: readonly { readonly name: string; readonly type: string; readonly numeric: boolean }[];
  /** How many rows the whole table has, or how many alerts are firing. */
  readonly rowCount: number;
  /** A cell is null for NULL, and a long one is cut short. */
  readonly rows: readonly (readonly (string | null)[])[];
}
