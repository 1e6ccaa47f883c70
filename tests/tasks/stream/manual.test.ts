import assert from "node:assert/strict";
import { openTable } from "../../../lib/table/table.ts";
import { realData, testOnRealData } from "../../support/needs.ts";
import { Sandbox } from "../../support/sandbox.ts";

const guide = Deno.readTextFileSync(new URL("../../../docs/guides/stream-your-own.md", import.meta.url));
const [TRAIN, TEST] = ["train", "test"].map((part) => realData(`tabular/telco-${part}.csv`));

function example(box: Sandbox, name: string) {
  return box.write(name, new RegExp(`^// ${name}\\n[^\`]+`, "m").exec(guide)![0]);
}

testOnRealData("outside the checkout, the guide's workflow trains on telco, streams and scores it", async () => {
  using box = new Sandbox();
  const { test, stream, predictions } = (await box.json("run", example(box, "churn.ts"), "--source", TRAIN)).results;
  assert.ok(stream.rows > 1000 && stream.accuracy > 0.76, JSON.stringify(stream));
  assert.deepEqual([stream.accuracy, openTable(predictions.path).numRows], [test.accuracy, stream.rows]);

  const follow = ["run", "score-stream", "--model", "churn", "--topic", "customers", "--until-idle", "0s"];
  const followed = (await box.json(...follow)).results.stream;
  assert.deepEqual([followed.rows, followed.accuracy], [stream.rows, stream.accuracy]);
});

testOnRealData("the guide's retraining follows a change in what the label means", async () => {
  using box = new Sandbox();
  const [header, ...rows] = Deno.readTextFileSync(TRAIN).trimEnd().split("\n");
  const flipped = rows.slice(0, 3000).map((row) => row.replace(/Yes$|No$/, (label) => label === "No" ? "Yes" : "No"));
  const first = box.write("first.csv", Deno.readTextFileSync(TEST).split("\n").slice(0, 301).join("\n"));
  const later = box.write("later.csv", [header, ...flipped].join("\n"));
  const { stream, frozen } =
    (await box.json("run", example(box, "adapt.ts"), "--source", first, "--later", later)).results;
  assert.ok(stream.retrainings > 0 && stream.accuracy > frozen.accuracy + 0.15, JSON.stringify({ stream, frozen }));
});
