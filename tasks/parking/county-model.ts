import { modelStoreParam, promotionOf, promotionParams, type TrainingOptions } from "quiver/tasks";
import { z } from "zod";
import { apiName, COUNTY, ISSUE_DATE, PUBLISHED_COLUMNS, SUMMONS, whyNeverFeature } from "./columns.ts";
import { COUNTY_SPELLINGS } from "./counties.ts";
import { TICKET_READING } from "./read.ts";

const learner = z.enum(["auto", "forest", "tree", "boosting", "logistic", "bayes"]);

/** The params of `countyModel`. */
export const countyParams = {
  model: z.array(learner).min(1).optional().describe(
    "The learner, or several to compare. By default forest, or logistic in the linear recipe",
  ),
  recipe: z.enum(["default", "classic", "linear"]).default("default").describe(
    "How the columns are chosen and prepared",
  ),
  maxDepth: z.array(z.int().min(1)).min(1).optional().describe(
    "The depths to try, for forest and tree: 8,12,16, or 10,20,30 in the classic recipe",
  ),
  trees: z.int().min(1).default(50).describe("Trees in a forest"),
  treeRows: z.int().min(2).optional().describe(
    "The most tickets that one tree of a forest learns from: 160,000 in the default recipe, and all in the others",
  ),
  iterations: z.int().min(1).optional().describe("Steps of logistic regression: 100, or 10 in the linear recipe"),
  regularization: z.number().min(0).optional().describe("Its penalty: 0.01, or cross-validated in the linear recipe"),
  mix: z.number().min(0).max(1).optional().describe("Its elastic-net mix, 1 for lasso: 0, or 0.8 in the linear recipe"),
  folds: z.int().min(2).default(5).describe("Folds of cross-validation"),
  holdout: z.enum(["random", "latest"]).default("random").describe("Test on a random fifth, or on the newest fifth"),
  importance: z.enum(["gain", "permutation", "depth"]).default("gain").describe(
    "How the chart of feature importance is measured",
  ),
  seed: z.int().default(1).describe("Seed of the folds and the learners"),
  modelStore: modelStoreParam,
  ...promotionParams,
};

type CountyParams = z.output<z.ZodObject<typeof countyParams>>;

type Recipe = Pick<TrainingOptions, "limits" | "preparation" | "readAs">;

const TIMES: Recipe["readAs"] = { [ISSUE_DATE]: ["date", "weekday"], violation_time: "time" };

const RECIPES: Readonly<Record<CountyParams["recipe"], Recipe>> = {
  // A new camera has a new street name, such as "NB UTICA AVE @ LINDE", but its words are known.
  default: { readAs: { ...TIMES, street_name: ["category", "words"] } },
  classic: {
    limits: { maxMissing: 0.1, maxDistinct: 0.05, maxConstant: 0.9 },
    preparation: { index: true, scale: "deviation" },
    readAs: { [ISSUE_DATE]: "date" },
  },
  linear: { limits: { maxMissing: 0.4 }, preparation: { select: true }, readAs: TIMES },
};

/** The categories' shares, which come from all tickets, hold most of what there is to learn. */
const TREE_ROWS = 160_000;
const DEPTHS = [8, 12, 16];
/** A tree needs many splits to pick categories out of their ranks. */
const CLASSIC_DEPTHS = [10, 20, 30];
const LINEAR_RECIPE = { iterations: 10, regularization: [0.01, 0.003, 0.001], mix: 0.8, classWeight: "balanced" };

/** What the city added to some years, so that the summary can say why they go. */
const GEOCODED = ["Latitude", "Longitude", "Community Board", "Community Council", "Census Tract", "BIN", "BBL", "NTA"];

/** How to learn a ticket's county. Only published columns are features: one that a user added may hold the answer. */
export function countyModel(params: CountyParams): Omit<TrainingOptions, "name" | "rows"> {
  const { recipe, folds, importance, seed, modelStore } = params;
  const published = PUBLISHED_COLUMNS.map(apiName);
  const barred = [...published, ...GEOCODED].map((column) => [column, whyNeverFeature(column)]);
  const aliases = Object.entries(TICKET_READING.wanted).map(([name, { aliases = [] }]) => [name, [...aliases]]);
  return {
    ...RECIPES[recipe],
    label: COUNTY,
    metric: "accuracy",
    // The columns that give the county away are known, and excluded below.
    leakCheck: false,
    id: SUMMONS,
    features: published,
    exclude: Object.fromEntries(barred.filter(([, reason]) => reason)),
    learners: (params.model ?? [recipe === "linear" ? "logistic" : "forest"]).map((model) => gridOf(model, params)),
    latestBy: params.holdout === "latest" ? ISSUE_DATE : undefined,
    dataSet: {
      labelSpellings: COUNTY_SPELLINGS,
      aliases: Object.fromEntries(aliases),
      dateOrder: TICKET_READING.usualDateOrder,
      optionalColumns: true,
    },
    promotion: promotionOf(params),
    ...{ folds, importance, seed, modelStore },
  };
}

function gridOf(
  model: z.output<typeof learner>,
  params: CountyParams,
): NonNullable<TrainingOptions["learners"]>[number] {
  // In rising order, so that the shallower model wins a tie.
  const maxDepth = (params.maxDepth ?? (params.recipe === "classic" ? CLASSIC_DEPTHS : DEPTHS)).toSorted((a, b) =>
    a - b
  );
  // A year has ten million tickets, and a few columns decide most of them: large nodes can choose from a sample.
  const maxRows = params.treeRows ?? (params.recipe === "default" ? TREE_ROWS : undefined);
  if (model === "forest") return { model, trees: params.trees, maxDepth, maxRows, exactSplits: false };
  if (model === "tree") return { model, maxDepth };
  if (model !== "logistic") return { model };
  const usual: Partial<typeof LINEAR_RECIPE> = params.recipe === "linear" ? LINEAR_RECIPE : {};
  const { iterations = usual.iterations, regularization = usual.regularization, mix = usual.mix } = params;
  return { model, iterations, regularization, mix, classWeight: usual.classWeight };
}
