import { serve } from "../../base/threads/serve.ts";
import { copyJob } from "./copy-job.ts";

serve([copyJob]);
