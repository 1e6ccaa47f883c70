import { serve } from "../threads/serve.ts";
import { followFile } from "./follow-file.ts";

serve([followFile]);
