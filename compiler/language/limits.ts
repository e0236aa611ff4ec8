export const MAX_SCRIPT_LENGTH = 1 << 20;
/** Parentheses, calls and operators inside one another. A run of ANDs or of ORs is one level. */
export const MAX_EXPRESSION_DEPTH = 256;
/** Nested SELECTs, joins and named streams, each reading the one before. */
export const MAX_QUERY_DEPTH = 64;
export const MAX_LIST_DEPTH = 16;
export const MAX_COLUMNS = 2000;
export const MAX_INTERVAL_YEARS = 1000;
export const MAX_BUCKETS = 1_000_000;
/** How many rows back `lag` can reach. */
export const MAX_LAG = 1000;
/** A set of a row pattern's variables is the bits of one integer. */
export const MAX_PATTERN_VARIABLES = 30;
/** The variables in a row pattern with its counted repetitions written out, and the ways from one to the next. */
export const MAX_PATTERN_STATES = 2000;
export const MAX_PATTERN_TRANSITIONS = 100_000;
export const MAX_SCALE = 1000;
/** How much of a script the live view shows. */
export const MAX_SHOWN_SCRIPT = 20_000;
/** Checking stops after this many. */
export const MAX_ERRORS = 100;
/** The most digits after the point that the compiler gives a PRECISE of its own accord. A Flink job holds no more. */
export const PORTABLE_SCALE = 17;
/** The kinds of type that a MAP's keys cannot have. */
export const NOT_KEYS: readonly string[] = ["LIST", "STRUCT", "MAP", "JSON", "INTERVAL"];
/** The fields, items and values at every depth of one computed value's type. */
export const MAX_TYPE_PARTS = 10_000;
