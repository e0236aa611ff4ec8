// The build makes this module.

/** The modules that the packed parts share with every flow, by the names under which they require them. */
export const SHARED: Readonly<Record<string, object>>;
