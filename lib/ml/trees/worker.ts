import { serve } from "../../base/threads/serve.ts";
import { stepShards } from "./boosting/shards.ts";
import { learnFeatures, writeRows } from "./encoding/encode.ts";
import { growTrees } from "./forest/growing.ts";
import { growOnParts } from "./forest/parts.ts";
import { voteOnRows } from "./forest/voting.ts";
import { searchLevel } from "./levelwise/searching.ts";

serve([learnFeatures, writeRows, growTrees, growOnParts, voteOnRows, stepShards, searchLevel]);
