export { compareExactly, detach, keyPart } from "./keys.js";
export { Ending, Limit } from "./limit.js";
export { LookBack } from "./look-back.js";
export { LookupIndex, NO_MATCH } from "./lookup-index.js";
export { Ranking } from "./ranking.js";
export { RollingWindow } from "./rolling-window.js";
export { SessionWindow } from "./session-window.js";
export { WindowJoin } from "./window-join.js";
