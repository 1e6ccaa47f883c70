import { serve } from "../../base/threads/serve.ts";
import { hashFile } from "./job.ts";

serve([hashFile]);
