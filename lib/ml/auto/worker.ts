import { serve } from "../threads/serve.ts";
import { fitOneFold } from "./folds.ts";

serve([fitOneFold]);
