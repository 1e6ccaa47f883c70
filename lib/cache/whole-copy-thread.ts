import { serve } from "../base/threads/serve.ts";
import { WHOLE_COPY_JOB } from "./whole-copy-job.ts";

serve([WHOLE_COPY_JOB]);
