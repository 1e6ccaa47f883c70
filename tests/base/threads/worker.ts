import { serve } from "../../../lib/base/threads/serve.ts";
import { count, halve, meet } from "./jobs.ts";

serve([count, halve, meet]);
