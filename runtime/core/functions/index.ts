export { bestOf, nullIfSame } from "./choice.js";
export { editDistance } from "./edit-distance.js";
export * from "./encodings.js";
export { joinItems, joinLists, joinTexts } from "./growth.js";
export { capitalizeWords, toLowerCase, toUpperCase } from "./letter-case.js";
export {
  distinctItems,
  hasAllItems,
  hasAnyItem,
  orderOfNulls,
  placeInList,
  reversedItems,
  seriesOf,
  sizeUnlessEmpty,
  sortedItems,
} from "./lists.js";
export { lnDouble, lnPrecise, powerDouble, powerPrecise, sqrtDouble, sqrtPrecise } from "./powers.js";
export * from "./reals.js";
export {
  countMatches,
  extractGroup,
  extractGroups,
  firstGroupOfMatch,
  groupsOfMatch,
  matchesPattern,
  patternReader,
  replaceMatches,
  splitAtMatches,
} from "./regexp.js";
export * from "./rounding.js";
export { textEndsWith, textIncludes, textStartsWith } from "./search.js";
export { isInSubnet, readSubnet, subnetReader } from "./subnet.js";
export { fillTemplate } from "./templates.js";
export {
  characterOf,
  firstCodePoint,
  leftOfText,
  overlayText,
  padEndOfText,
  padStartOfText,
  partOfText,
  placeOfText,
  repeatText,
  replaceText,
  reverseText,
  rightOfText,
  splitKeepingEmpty,
  splitText,
  substringFor,
  substringFrom,
  translateCharacters,
  trimBoth,
  trimLeading,
  trimTrailing,
} from "./text.js";
export {
  decodedParameterOfUrl,
  decodedPartOfUrl,
  decodeUrl,
  encodeUrl,
  parameterOfUrl,
  partOfUrl,
  portOfUrl,
} from "./urls.js";
