import { serve } from "../../base/threads/serve.ts";
import { fitOneFold } from "./folds.ts";

serve([fitOneFold]);
