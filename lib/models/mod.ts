export type { Catalog, ModelFacts, ModelVersion } from "./catalog.ts";
export { ColumnEncoder, learnEncoder } from "./encoder.ts";
export { LabelReader, learnClasses } from "./label.ts";
export { type RawRows, SavedModel, type Scored } from "./model.ts";
export { openRegistry, type Registry } from "./registry.ts";
export type { ModelSchema } from "./schema.ts";
export { type Scores, Tally } from "./tally.ts";
