import { followFile } from "../../../base/hashing/follow-file.ts";
import { serve } from "../../../base/threads/serve.ts";
import { segmentJob } from "./segment.ts";

serve([segmentJob, followFile]);
