import { serve } from "../../../base/threads/serve.ts";
import { fitJob } from "./fit.ts";

serve([fitJob]);
