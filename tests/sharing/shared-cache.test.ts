import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { sha256 } from "../../lib/base/hash.ts";
import { Sandbox, statuses } from "../support/sandbox.ts";
import { freePort } from "../support/services.ts";
import { stageOf, workflowText } from "../support/workflows.ts";

const SHARED = "from the shared cache";

const PRICES = `import { file, folder } from "quiver";\n` + workflowText(
  `const rate = task({ inputs: {}, output: number, run: () => +Deno.readTextFileSync(import.meta.dirname + "/rate") });
  const pack = task({ inputs: { n: number }, output: { one: file(), many: folder() }, run({ n }, { scratch, warn }) {
    warn("A doubt about " + n);
    Deno.mkdirSync(scratch + "/many");
    for (const name of ["/one.txt", "/many/n.txt"]) Deno.writeTextFileSync(scratch + name, "n" + n);
    return { one: scratch + "/one.txt", many: scratch + "/many" };
  } });
  const join = task({ inputs: { ones: list(file()), manys: list(folder()), rate: number }, output: value(z.string()),
    run: ({ ones, manys, rate }) =>
      [rate, ...[...ones, ...manys.map((one) => one + "/n.txt")].map((path) => Deno.readTextFileSync(path))].join() });
  const luck = task({ inputs: { salt: number }, output: number, run: () => Math.random() });`,
  `const packs = stage.eachGroup("packs", [1, 2], (stage, n) => stage("pack", pack, { n }, { limit: { name: "l", max: 1 } }));
  return {
    text: stage("join", join, { ones: packs.one, manys: packs.many, rate: stage("rate", rate, {}) }),
    luck: stage("luck", luck, { salt: 0 }, { expires: params.expires }),
  };`,
  `expires: z.string().default("1d")`,
);

/** Machines that each have their own folder and home, and one cache between them. */
function team(workflow: string) {
  const stack = new DisposableStack();
  const store = stack.use(new Sandbox());
  const machine = (settings: object = {}, files: Record<string, string> = { rate: "1" }) => {
    const box = stack.use(new Sandbox());
    for (const [name, text] of Object.entries({ "w.ts": workflow, ...files })) box.write(name, text);
    box.write("quiver.json", JSON.stringify({ sharedCache: { store: store.folder, ...settings } }));
    return Object.assign(box, { run: (...args: string[]) => box.json("run", "w.ts", "--jobs", "1", ...args) });
  };
  const contents = (glob = "**/*") =>
    Object.fromEntries(
      globSync(glob, { cwd: store.folder }).filter((name) => Deno.statSync(store.path(name)).isFile)
        .map((name) => [name, store.read(name)]),
    );
  return { store, machine, contents, [Symbol.dispose]: () => stack.dispose() };
}

const ran = (run) => run.stages.filter(({ status }) => status === "ran").map(({ name }) => name).sort();
const textsOf = (run) => run.warnings.map(({ text }) => text).filter((text) => !text.startsWith("A doubt"));

Deno.test("a shared cache in a folder", async (t) => {
  using shared = team(PRICES);
  const { store, machine, contents } = shared;
  const author = machine();
  let made;

  await t.step("a bucket that is out of reach gives one warning, and the run goes on", async () => {
    author.env = { QUIVER_SHARED_CACHE: "gs://quiver/cache", STORAGE_EMULATOR_HOST: `127.0.0.1:${freePort()}` };
    made = await author.run();
    assert.equal(made.results.text, "1,n1,n2,n1,n2");
    assert.equal(textsOf(made).length, 1);
    assert.match(textsOf(made)[0], /^The shared cache at gs:\/\/quiver\/cache is out of reach.*nothing answers/);
  });

  await t.step(
    "what was cached meanwhile is shared by the next run, and another machine plans and takes it",
    async () => {
      author.env = {};
      assert.deepEqual(ran(await author.run()), []);
      const other = machine();
      const { stages } = await other.json("plan", "w.ts");
      assert.deepEqual(stages.filter(({ action }) => action !== "cached"), []);
      const run = await other.run();
      assert.deepEqual([ran(run), run.results, stageOf(run, "join").reason], [[], made.results, SHARED]);
      assert.deepEqual(run.warnings.map(({ text }) => text), ["A doubt about 1", "A doubt about 2"]);
    },
  );

  await t.step(
    "a result is not taken where its reads differ or it has expired, and read-only writes nothing",
    async () => {
      const before = contents();
      const run = await machine({ readOnly: true }, { rate: "2" }).run("--expires", "1ms");
      assert.deepEqual([ran(run), run.results.text], [["join", "luck", "rate"], "2,n1,n2,n1,n2"]);
      assert.deepEqual(contents(), before);
    },
  );

  await t.step("a forced result replaces the shared one, and damaged files are not believed but replaced", async () => {
    const { luck } = (await author.run("--force", "luck")).results;
    assert.notEqual(luck, made.results.luck);
    const hash = sha256(JSON.stringify(made.results.text));
    store.write(`outputs/${hash.slice(0, 2)}/${hash}`, JSON.stringify(made.results.text.replace("1", "9")));
    const [name, record] = Object.entries(contents("results/**")).find(([, text]) => text.includes("about 2"))!;
    store.write(name, record.replace("about 2", "about 3"));
    const run = await machine().run();
    assert.deepEqual([ran(run), run.results], [["join", "packs", "packs[2]/pack"], { ...made.results, luck }]);
    assert.deepEqual(textsOf(run).map((text) => /was not used.*(results|outputs)\/.* damaged/.exec(text)?.[1]).sort(), [
      "outputs",
      "results",
    ]);
    const next = await machine().run();
    assert.deepEqual([ran(next), textsOf(next)], [[], []]);
  });

  await t.step("gc empties it, and a folder that is not mounted is not made", async () => {
    await author.json("gc", "--shared", "--older-than", "0");
    assert.deepEqual(contents(), {});
    const run = await machine({ store: store.path("mount/cache") }).run("--until", "rate");
    assert.match(textsOf(run).join(), /out of reach.* There is no folder .*mount\. Mount or make it\.$/);
    assert.deepEqual(globSync("mount", { cwd: store.folder }), []);
  });
});

const SECRETS = workflowText(
  `const step = (name, more = {}) => task({ inputs: { n: number }, output: number, ...more, run: ({ n }) => n + name.length });
  const reading = (name) => task({ inputs: {}, output: number, run: () => Deno.env.get(name).length });
  const ids = task({ inputs: {}, output: value(z.array(z.number())), secrets: ["CRM"], run: () => [7] });
  const count = task({ inputs: { all: value(z.array(z.number())) }, output: number, run: ({ all }) => all.length });
  const length = task({ inputs: { url: value(z.string()) }, output: number, run: ({ url }) => url.length });
  const program = task({ inputs: {}, output: number, run: () => new Deno.Command("true").outputSync().code });
  const inHome = task({ inputs: {}, output: value(z.string()), run: (_, { home }) => home + "/x" });`,
  `const all = stage.eachGroup("each", stage("declared", ids, {}), (stage, n) => stage("inner", step("inner"), { n }));
  stage("below", count, { all });
  stage("below-undeclared", step("below"), { n: stage("undeclared", reading("MY_API_KEY"), {}) });
  stage("below-effect", step("effect"), { n: stage("effect", reading("MY_API_KEY"), {}, { cache: false }) });
  stage("below-open-effect", step("plain"), { n: stage("open-effect", reading("TOKENIZER"), {}, { cache: false }) });
  stage("password", length, { url: "pg://user:hunter2@db" });
  stage("open-url", length, { url: "pg://user@db" });
  stage("open-below", step("open"), { n: stage("open-variable", reading("TOKENIZER"), {}) });
  stage("program", program, {});
  stage("in-home", inHome, {});
  return {};`,
);

Deno.test("what depends on a secret is shared only when asked, and what cannot be checked never", async () => {
  using shared = team(SECRETS);
  const env = { CRM: "swordfish", MY_API_KEY: "k-123456", TOKENIZER: "bpe" };
  const machine = (settings?: object) => Object.assign(shared.machine(settings), { env });
  const takenByAnother = async () => {
    const run = await machine({ readOnly: true }).run();
    return run.stages.filter(({ reason }) => reason === SHARED).map(({ name }) => name).sort();
  };
  const author = machine();
  const { stderr } = await author.quiver("run", "w.ts", "--jobs", "1");
  assert.match(stderr, /below │ This result is not shared, since it depends on the secret CRM\./);
  assert.match(stderr, /program │ This result is not shared, since it used a subprocess \(true\)/);
  assert.deepEqual(await takenByAnother(), ["below-open-effect", "open-below", "open-url", "open-variable"]);

  author.write("quiver.json", JSON.stringify({ sharedCache: { store: shared.store.folder, secrets: true } }));
  const names = Object.keys(statuses(await author.run()));
  assert.deepEqual(
    await takenByAnother(),
    names.filter((name) => !["each", "effect", "open-effect", "program", "in-home"].includes(name)).sort(),
  );
  assert.doesNotMatch(JSON.stringify(shared.contents()), /swordfish|k-123456|hunter2/);
});

const LATE = workflowText(
  `const send = task({ inputs: {}, output: number, run() {
    Deno.unrefTimer(setInterval(() => { if (globalThis.isLate) { globalThis.isLate = false; throw new Error("late"); } }, 5));
    return 1;
  } });
  const next = task({ inputs: { n: number }, output: number, async run() {
    for (globalThis.isLate = true; globalThis.isLate;) await new Promise((wake) => setTimeout(wake, 10));
    return 2;
  } });`,
  `return stage("next", next, { n: stage("send", send, {}) });`,
);

Deno.test("a cache that cannot be written to gives a warning, and a result that fails late is taken back", async () => {
  using shared = team(LATE);
  const author = shared.machine();
  shared.store.write("outputs", "a file where the folder should be");
  assert.equal(textsOf(await author.run()).filter((text) => /cannot be written to/.test(text)).length, 1);
  assert.deepEqual(shared.contents("results/**"), {});
  Deno.removeSync(shared.store.path("outputs"));
  await author.run("--force", "next");
  const records = Object.values(shared.contents("results/**"));
  assert.deepEqual(records.map((text) => JSON.parse(text).result.outputs[""].hash), [sha256("2")]);
});
