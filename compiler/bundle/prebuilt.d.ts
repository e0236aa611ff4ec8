// The build makes this module, since minifying and compressing as well as it does would take each compilation seconds.
import type { SharedExports } from "./shared-exports.js";

/** Minified code that sets `exports.loadRuntime` to the function of templates/loader.ts. */
export const LOADER: string;
/** The pack that every flow has, and how much of it is the core. */
export const BASE_PACK: string;
export const CORE_LENGTH: number;
export const ADD_ON_PACKS: Readonly<Record<string, string>>;
/** The libraries in each add-on, with their licences. */
export const ADD_ON_CREDITS: Readonly<Record<string, readonly string[]>>;
/** For each optional connector, the id of the chunk that exports it. */
export const CONNECTOR_CHUNKS: Readonly<Record<string, string>>;
export const SHARED_EXPORTS: SharedExports;
/** For each name that the runtime exports, a module that has it. The index would have esbuild read them all. */
export const HOMES: Readonly<Record<string, string>>;
