import assert from "node:assert/strict";
import { Random } from "../../../lib/base/random.ts";
import { openTable } from "../../../lib/table/table.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { column } from "./support.ts";

/** Synthetic customers. Those on the monthly plan with few visits leave, and spending rises with visits. */
function customers() {
  const random = new Random(1);
  const lines = column(300, (row) => {
    const [plan, visits] = [random.below(2) ? "monthly" : "yearly", random.below(30)];
    const joined = new Date(Date.UTC(2024, 0, 1 + row)).toISOString().slice(0, 10);
    const churned = plan === "monthly" && visits < 15 ? "=left" : "stayed";
    return `c${row},${plan},${visits},${joined},${(3 * visits + random.normal()).toFixed(2)},${churned}`;
  });
  return ["Customer,Plan,Visits,Joined,Spend,Churned", ...lines, ""].join("\n");
}

Deno.test("the guide's example trains on a reader's CSV in under 30 lines, and predict uses the model", async () => {
  using box = new Sandbox();
  const guide = Deno.readTextFileSync(new URL("../../../docs/guides/train-your-own.md", import.meta.url));
  const [example] = /^\/\/ train\.ts\n[^`]+/m.exec(guide)!;
  assert.ok(example.split("\n").length < 30);
  box.write("train.ts", example);
  box.write("customers.csv", customers());
  const { results, warnings } = await box.json("run", "./train.ts", "--source", "customers.csv", "--label", "churned");
  assert.deepEqual(results.features, ["Plan", "Visits", "Joined", "Spend"]);
  assert.ok(results.test.accuracy > 0.9 && results.test.auc > 0.95 && results.cv.auc > 0.95);
  assert.match(warnings[0].text, /"Plan" and "Visits" together give away "Churned"/);

  box.write("new.csv", "visits;PLAN;spend\n2;Monthly;6,5\n2;yearly;6,25\n");
  const { stdout, stderr } = await box.quiver("predict", "my-model", "new.csv");
  assert.match(stdout, /^row,prediction,confidence\n1,'=left,[\d.]+\n2,stayed,[\d.]+\n$/);
  assert.match(stderr, /lack 1 of the model's 4 columns.*"Joined"/);

  const { predictions: [first] } = await box.json(
    "predict",
    "my-model",
    "new.csv",
    "--probabilities",
    "--contributions",
  );
  const logOdds = ["Plan", "Visits", "Joined", "Spend"].reduce(
    (sum, name) => sum + first[`contribution_${name}`],
    first.baseline,
  );
  assert.ok(Math.abs(logOdds - Math.log(first["probability_=left"] / first.probability_stayed)) < 1e-4);
});

Deno.test("a number is predicted, tested on later rows, and added to a table", async () => {
  using box = new Sandbox();
  box.write("customers.csv", customers());
  box.write(
    "spend.ts",
    `import { workflow } from "quiver";
     import { predict, read, trainModel } from "quiver/tasks";
     export default workflow({
       name: "spend",
       build(stage) {
         const { table } = stage("read", read, { source: "customers.csv", options: {} });
         const { results, file, heldOut } = trainModel(stage, {
           name: "spend", rows: table, label: "spend", id: "customer", latestBy: "joined", foldsBy: "joined", folds: 2,
           features: ["plan", "visits"], learners: [{ model: "linear", regularization: [10, 0] }],
         });
         const byTime = trainModel(stage, {
           name: "auto", prefix: "auto-", rows: table, label: "spend", foldsBy: "joined", folds: 2, features: ["visits"],
         });
         stage("predict", predict, { model: file, rows: heldOut });
         return { ...results, auto: byTime.results.test };
       },
     });`,
  );
  const { results, stages } = await box.json("run", "./spend.ts", "--jobs", "1");
  // The noise has a standard deviation of 1.
  assert.ok(results.cv.rmse < 1.3 && results.test.rmse < 1.3 && results.auto.rmse < 1.5, JSON.stringify(results));
  const scored = openTable(stages.find(({ name }: { name: string }) => name === "predict").output);
  assert.deepEqual(scored.values("Customer"), column(60, (row) => `c${240 + row}`));
  assert.ok(Math.abs(scored.numbers("prediction")[0] - 3 * scored.numbers("Visits")[0]) < 1);
});
