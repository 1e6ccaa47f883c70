import assert from "node:assert/strict";
import type { ParamInfo } from "../../lib/dag/params.ts";
import { checkReach } from "../../ui/reach.ts";

const param: ParamInfo = {
  name: "source",
  flag: "--source",
  types: ["string"],
  list: false,
  keywords: [],
  required: false,
};
const reach = { project: "/team/project", allowed: ["/data", "https://files.test/open", "gs://bucket", "broker:9092"] };

Deno.test("a param may be ordinary text, or name what is in the project or allowed", () => {
  const texts = ["black", "a=b,c=d", "02:00", "1.5", "2026-01-01T02:00", '{"depth": 3}'];
  const places = ["in/a.csv", "./in/201[4-7]/*.csv", "/team/project/a", "/data/x", "https://files.test/open/a.csv?n=1"];
  for (const given of [...texts, ...places, "gs://bucket/a", "broker:9092", ["a", "b"], 3]) {
    checkReach(param, given, reach);
  }
  checkReach({ ...param, types: ["number"] }, ".5", reach);
});

Deno.test("a param may not name another folder, a hidden file or another machine, however it is wrapped", () => {
  const paths = [
    "/other",
    "../other",
    "in/../../other",
    "/team/project-2",
    "/data/../other",
    "~/a",
    ".env",
    "in/.git/x",
  ];
  const remote = [
    "file:///other",
    "https://files.test/opened",
    "https://files.test/open/../x",
    "gs://bucket2",
    "other:9092",
  ];
  const wrapped = ["a, /other", "{..,in}/a", "[.][.]/a", '["\\u002fother"]', ["a", "/other"], {
    deep: { path: "/other" },
  }];
  for (const given of [...paths, ...remote, ...wrapped]) {
    assert.throws(() => checkReach(param, given, reach), /--source cannot be .*--allow/, JSON.stringify(given));
  }
});
