/** `quiver/text`: wording notes and errors, and comparing cells, as Quiver does. Every export is a promise to users. */
export { didYouMean, listNames } from "./base/text/suggest.ts";
export { countOf, formatCount, formatPercent } from "./base/text/units.ts";
export { minuteIn as minuteOfDay } from "./models/encoding/values.ts";
export { normalizeCode } from "./table/text/codes.ts";
export { headerKey as nameKey } from "./table/text/header-key.ts";
