export { bestOf, nullIfSame } from "./choice.js";
export { joinLists, joinTexts } from "./growth.js";
export { toLowerCase, toUpperCase } from "./letter-case.js";
export { lnDouble, lnPrecise, powerDouble, powerPrecise, sqrtDouble, sqrtPrecise } from "./powers.js";
export { extractGroup, matchesPattern, patternReader, replaceMatches } from "./regexp.js";
export * from "./rounding.js";
export { textEndsWith, textIncludes, textStartsWith } from "./search.js";
export { isInSubnet, readSubnet, subnetReader } from "./subnet.js";
export {
  md5OfText,
  partOfText,
  placeOfText,
  replaceText,
  splitText,
  substringFor,
  substringFrom,
  trimBoth,
  trimLeading,
  trimTrailing,
} from "./text.js";
