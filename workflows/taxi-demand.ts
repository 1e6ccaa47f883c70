import { readOptions, readParams, workflow } from "quiver";
import { modelStoreParam, promotionOf, promotionParams } from "quiver/tasks";
import { z } from "zod";
import { chooseDistricts, districtChoice } from "../tasks/taxi/choose-districts.ts";
import { fitDistrict } from "../tasks/taxi/model/fit.ts";
import { report } from "../tasks/taxi/model/report.ts";
import { saveDistrictModels } from "../tasks/taxi/model/save.ts";
import { splitByTime } from "../tasks/taxi/model/split.ts";
import { addEvents, addWeather, surroundingsParams } from "../tasks/taxi/surroundings.ts";
import { countSampleTrips, SAMPLE_MONTHS, sampleSurroundings } from "../tasks/taxi/synthetic.ts";
import { countTrips } from "../tasks/taxi/trips/count.ts";
import { mergeDemand } from "../tasks/taxi/trips/demand.ts";
import { countOnSpark } from "../tasks/taxi/trips/spark/stages.ts";
import { readZones } from "../tasks/taxi/zones.ts";

const sizes = z.array(z.int().positive()).min(1);

export default workflow({
  name: "taxi-demand",
  description: "Predicts each district's taxi pickups in the coming hour",
  params: z.object({
    source: z.string().min(1).optional().describe("Trips: a file, folder, glob or URL. Without it, a synthetic sample"),
    spark: z.string().optional().describe("Count the trips on this Spark cluster, like sc://127.0.0.1:15002"),
    zones: z.string().min(1).optional().describe("Zone centroids, for trips that have zone ids"),
    districts: z.array(districtChoice).optional().describe(
      "Ids like 40.74_-73.99 or 74, or all. Without it, the ten busiest",
    ),
    testFrom: z.iso.date().optional().describe("First day to test on, like 2014-06-01. Without it, the last fifth"),
    trees: sizes.default([25, 100]).describe("Forest sizes to try"),
    maxDepth: sizes.default([6, 12]).describe("Tree depths to try"),
    seed: z.int().default(1).describe("Seed of the forests and of the synthetic sample"),
    modelStore: modelStoreParam,
    ...promotionParams,
    ...surroundingsParams,
    ...readOptions.shape,
  }),
  headline: "rmse.linear",
  build(stage, params) {
    const { source, spark, testFrom, trees, maxDepth, seed, modelStore } = params;
    const synthetic = source === undefined;
    const sample = synthetic ? stage("sample", sampleSurroundings, { seed }) : undefined;
    const { counts, tally } = spark !== undefined
      ? countOnSpark(stage, { spark, source, seed, options: readParams(params) })
      : synthetic
      ? stage.each("count", countSampleTrips, { month: SAMPLE_MONTHS }, { seed })
      : stage.each("count", countTrips, { file: source }, { options: readParams(params) });
    const { demand, periods, trips } = stage("demand", mergeDemand, { counts, tallies: tally });
    const weather = addWeather(stage, params, periods, sample?.weather);
    const events = addEvents(stage, params, periods, sample?.events);

    const zones = params.zones ? stage("zones", readZones, { source: params.zones, options: params.readBeside }) : [];
    const districts = stage("districts", chooseDistricts, { demand, periods, zones, wanted: params.districts ?? [] });
    const split = stage("split", splitByTime, { periods, testFrom, districts });
    const { outcome: outcomes, model: models } = stage.each("fit", fitDistrict, { district: split.field("modelled") }, {
      demand,
      periods,
      weather,
      events,
      firstTestHour: split.field("firstTestHour"),
      grid: { trees, depths: maxDepth },
      seed,
    });

    const limits = promotionOf(params);
    const { summary } = stage("report", report, { districts, outcomes });
    return {
      trips,
      districts: summary.field("districts"),
      rmse: summary.field("rmse"),
      forecastHour: summary.field("forecastHour"),
      models: stage("save-models", saveDistrictModels, { models, outcomes, synthetic, modelStore, limits }),
      synthetic,
    };
  },
});
