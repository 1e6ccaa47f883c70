import { serve } from "../../base/threads/serve.ts";
import { copyJob } from "./copy-queue.ts";

serve([copyJob]);
