import { QuiverError } from "../base/errors.ts";
import { restoreBlend } from "./auto/model.ts";
import { restoreBayes } from "./bayes.ts";
import type { Model, ModelState } from "./estimator.ts";
import { restoreLinear } from "./linear/model.ts";
import { restorePrepared } from "./prepare/model.ts";
import { restoreBoosting } from "./trees/boosting/model.ts";
import { restoreForest } from "./trees/forest/model.ts";

/** The model whose `state()` this is. */
export function restoreModel(state: ModelState): Model {
  switch (state.kind) {
    case "forest":
      return restoreForest(state);
    case "boosting":
      return restoreBoosting(state);
    case "blend":
      return restoreBlend(state);
    case "linear":
      return restoreLinear(state);
    case "bayes":
      return restoreBayes(state);
    case "prepared":
      return restorePrepared(state, restoreModel);
    default:
      throw new QuiverError(`This Quiver does not know models of the kind "${state.kind}". Upgrade Quiver to use it.`);
  }
}
