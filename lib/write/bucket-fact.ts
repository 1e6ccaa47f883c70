export { stateInBucket as default } from "./to-bucket.ts";
