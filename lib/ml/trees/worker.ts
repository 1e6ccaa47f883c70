import { serve } from "../threads/serve.ts";
import { learnFeatures, writeRows } from "./encoding/encode.ts";
import { growTrees } from "./forest/growing.ts";

serve([learnFeatures, writeRows, growTrees]);
