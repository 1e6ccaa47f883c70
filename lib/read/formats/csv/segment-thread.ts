import { serve } from "../../../base/threads/serve.ts";
import { segmentJob } from "./segment.ts";

serve([segmentJob]);
