import { serve } from "../../../lib/ml/threads/serve.ts";
import { count, meet } from "./jobs.ts";

serve([count, meet]);
