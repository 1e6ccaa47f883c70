const HEAD = `import { bytes, list, source, table, task, value, workflow } from "quiver";
import { z } from "zod";
const [number, text] = [value(z.number()), value(z.string())];
`;

/** Every kind of input, output and report. */
export const TOUR = `${HEAD}
const files = task({
  inputs: { folder: source() },
  output: value(z.array(z.string())),
  run: ({ folder }) => [...Deno.readDirSync(folder)].map(({ name }) => folder + "/" + name).sort(),
});
const read = task({
  inputs: { file: source() },
  output: { rows: table({ n: "float64" }), raw: bytes() },
  run: ({ file }) => ({ rows: { n: Float64Array.of(Number(Deno.readTextFileSync(file))) }, raw: Deno.readFileSync(file) }),
});
const add = task({
  inputs: { tables: list(table({ n: "float64" })), raws: list(bytes()), long: value(z.array(z.number())) },
  output: value(z.array(z.number())),
  run({ tables, raws, long }, { log, warn, note, metric, chart, progress }) {
    for (let line = 1; line <= 300; line++) log("line " + line);
    progress(1, 1);
    note("A note.");
    warn("A doubt.", { kind: "held-model" });
    metric("tables", tables.length);
    chart({ kind: "bar", title: "Bars", x: ["a"], series: [{ name: "s", values: [1] }] });
    return [tables.reduce((sum, rows) => sum + rows.numbers("n")[0], 0), raws[1].length, long.length];
  },
});
const greet = task({
  inputs: {},
  output: text,
  env: ["GREETING", "UNSET"],
  secrets: ["TOKEN"],
  run(_, { log }) {
    log("The token is " + Deno.env.get("TOKEN"));
    return [Deno.env.get("GREETING"), Deno.env.get("UNSET"), Deno.env.get("TOKEN")?.length].join();
  },
});
const measure = task({ inputs: { url: text }, output: number, run: ({ url }) => url.length });
const effect = task({ inputs: {}, output: text, cache: false, run: (_, { home }) => home });
export default workflow({
  name: "tour",
  params: z.object({ url: z.string() }),
  build(stage, { url }) {
    const paths = stage("files", files, { folder: "data" });
    const { rows, raw } = stage.each("read", read, { file: paths }, {});
    const sums = stage("add", add, { tables: rows, raws: raw, long: Array(5000).fill(1) });
    const [greeting, home] = [stage("greet", greet, {}), stage("effect", effect, {})];
    return { paths, sums, greeting, home, length: stage("measure", measure, { url }) };
  },
});`;

export const SAVING = `${HEAD}
import { write } from "quiver/tasks";
const rows = task({ inputs: {}, output: table({ n: "int32" }), run: () => [{ n: 7 }] });
export default workflow({
  name: "saving",
  build: (stage) => stage("save", write, { table: stage("rows", rows, {}), to: "out/rows.csv" }),
});`;

export const FAULTS = `${HEAD}
const step = (run) => task({ inputs: {}, output: number, run });
const flaky = (_, { attempt }) => attempt < 2 ? Promise.reject(new Error("Not yet.")) : attempt;
export default workflow({
  name: "faults",
  build: (stage) => ({
    throws: stage("throws", step(() => Promise.reject(new Error("No good."))), {}),
    exits: stage("exits", step(() => Deno.exit(3)), {}),
    spins: stage("spins", step(() => { while (true); }), {}, { timeout: "200ms" }),
    flaky: stage("flaky", step(flaky), {}, { retries: 1, backoff: 1 }),
  }),
});`;

/** Waits until the file \`go\` is in the folder of its machine, and returns what is in it. */
export const GATE = `${HEAD}
const version = "one";
const gate = task({
  inputs: { salt: number },
  output: text,
  async run(_, { log, note, signal }) {
    note("Version " + version + ".");
    log("Waiting in process " + Deno.pid);
    while (!signal.aborted) {
      const word = await Deno.readTextFile("go").catch(() => "");
      if (word) return word;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    return "aborted";
  },
});
export default workflow({
  name: "gate",
  params: z.object({ salt: z.number().default(0) }),
  build: (stage, { salt }) => ({ word: stage("gate", gate, { salt }) }),
});`;
