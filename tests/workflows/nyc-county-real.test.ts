import assert from "node:assert/strict";
import { Random } from "../../lib/base/random.ts";
import { openTable } from "../../lib/table/table.ts";
import { csvField } from "../../lib/base/formats/csv.ts";
import { realData, testOnRealData } from "../support/needs.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";

const YEARS = realData("parking/years");
const WORKFLOW = new URL("../../workflows/nyc-county.ts", import.meta.url).href;

/** Runs nyc-county once for each set of params, all in one run so that they share a warm process. */
async function runAll(box: Sandbox, variants: Record<string, object>) {
  const path = box.write(
    "variants.ts",
    `import { workflow } from "quiver";
     import county from ${JSON.stringify(WORKFLOW)};
     export default workflow({
       name: "variants",
       build: (stage) => Object.fromEntries(Object.entries(${JSON.stringify(variants)}).map(([variant, params]) => {
         const within = (add) => (name, ...rest) => add(variant + " " + name, ...rest);
         const prefixed = Object.assign(within(stage), { each: within(stage.each) });
         return [variant, county.build(prefixed, county.params.parse({ stream: false, ...params }), {})];
       })),
     });`,
  );
  return (await box.json("run", path, "--jobs", "1")).results;
}

testOnRealData("nyc-county on four years of real tickets", async (t) => {
  using box = new Sandbox();
  const { results, stages } = await box.json("run", "nyc-county", "--source", YEARS, "--jobs", "2");
  const outputs = (stage: string) => stages.find(({ name }: { name: string }) => name === stage).outputs;

  await t.step("every row is counted, and the model is accurate", () => {
    const { train, test, ...removed } = results.rows;
    assert.deepEqual(removed, { read: 38_999, rejected: 0, duplicates: 673, unlabelled: 1327 });
    assert.equal(train + test, 36_999);
    assert.ok(results.cv.accuracy >= 0.985 && results.stream.accuracy >= 0.98, JSON.stringify(results));
  });

  await t.step("one thread gives the same model as two", async () => {
    const again = await box.json(
      "run",
      "nyc-county",
      "--source",
      YEARS,
      "--jobs",
      "1",
      "--force",
      "train",
      "--no-stream",
    );
    assert.equal(statuses(again).train, "ran");
    assert.equal(again.results.model.version, results.model.version);
  });

  const heldOut = openTable(outputs("hold-out").test).rows() as Record<string, string | Date | null>[];
  const save = (name: string, rows: Record<string, unknown>[]) =>
    box.write(
      name,
      [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.map(csvField).join(",")).join("\n"),
    );

  await t.step("another export of the held-out tickets is scored alike", async () => {
    const respelt = (cell: string | Date | null) =>
      cell instanceof Date
        ? cell.toLocaleDateString("en-GB", { timeZone: "UTC" })
        : cell?.replace(/^\d+$/, "00$&.0") ?? "NA";
    const rows = heldOut.map((row) =>
      Object.fromEntries(
        Object.entries(row).map(([name, cell]) => [name.toUpperCase().replaceAll("_", "."), respelt(cell)]),
      )
    );
    box.write("export.jsonl", rows.map((row) => JSON.stringify(row)).join("\n"));
    const resaved = await box.json("predict", "nyc-county", "export.jsonl");
    const original = await box.json("predict", "nyc-county", outputs("hold-out").test);
    const answers = ({ predictions }: typeof original) =>
      predictions.map(({ summons_number: _, ...rest }: Record<string, unknown>) => rest);
    assert.deepEqual(answers(resaved), answers(original));
    assert.deepEqual(resaved.scores, results.test);
  });

  await t.step("shuffled labels fall to chance, and the recipes run", async () => {
    const counties = new Random(1).shuffle(heldOut.map((row) => row.violation_county));
    save("shuffled.csv", heldOut.map((row, at) => ({ ...row, issue_date: null, violation_county: counties[at] })));
    const quick = { trees: 10, folds: 2 };
    const head = realData("parking/years/fy2014-head.csv");
    const { shuffled, classic, linear } = await runAll(box, {
      shuffled: { source: "shuffled.csv", ...quick },
      classic: { source: YEARS, recipe: "classic", ...quick },
      linear: { source: head, recipe: "linear", holdout: "latest", ...quick },
    });
    // The commonest county has 30% of the tickets.
    assert.ok(shuffled.cv.accuracy < 0.33 && shuffled.test.accuracy < 0.34, JSON.stringify(shuffled));
    // scikit-learn gives 0.833 with a full forest; ten trees do a little worse.
    assert.ok(Math.abs(classic.test.accuracy - 0.833) < 0.03, JSON.stringify(classic));
    assert.ok(linear.cv.accuracy > 0.8, JSON.stringify(linear));
  });

  const python = Deno.env.get("QUIVER_TEST_PYTHON");
  await t.step({
    name: "pyarrow opens every cached table",
    ignore: !python && !Deno.env.get("CI"),
    async fn() {
      const script = "import sys, glob, pyarrow as pa\n" +
        "paths = glob.glob(sys.argv[1] + '/cache/**/*.arrow', recursive=True)\n" +
        "for path in paths: pa.ipc.open_file(path).read_all().validate(full=True)\n" +
        "print(len(paths))";
      const { stdout, stderr } = await new Deno.Command(python!, { args: ["-c", script, box.home] }).output();
      assert.ok(Number(new TextDecoder().decode(stdout)) >= 6, new TextDecoder().decode(stderr));
    },
  });
});

testOnRealData("nyc-county runs on each form of ticket file, with whatever columns it has", async () => {
  using box = new Sandbox();
  // Rows, and those without a county once repeats are removed.
  const forms = {
    "crlf.csv": [2099, 3],
    "excel-dates.csv": [99, 1],
    "socrata-api.json": [1000, 85],
    "socrata-via-pandas.csv": [167, 1],
    "title-row.csv": [603, 129],
    "two-rows-quoted-whole.csv": [1268, 27],
    "underscore-headers.csv": [198, 14],
  };
  const variants = Object.keys(forms).map((form) => [form, { source: realData(`parking/forms/${form}`), trees: 10 }]);
  const results = await runAll(box, Object.fromEntries(variants));
  for (const [form, counts] of Object.entries(forms)) {
    const { rows, features } = results[form];
    assert.deepEqual([rows.read, rows.unlabelled], counts, form);
    assert.equal(rows.train + rows.test, rows.read - rows.unlabelled - rows.duplicates, form);
    assert.deepEqual(features.filter((name: string) => /precinct|location|^(lat|lon)$/.test(name)), [], form);
  }
});
