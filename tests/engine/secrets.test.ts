import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { Secrets, unmask } from "../../lib/engine/secrets.ts";
import { Sandbox } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

function withSecret(value: string, test: (secrets: Secrets) => void) {
  Deno.env.set("MADE_UP", value);
  try {
    test(new Secrets(["MADE_UP"]));
  } finally {
    Deno.env.delete("MADE_UP");
  }
}

const MASK = "<secret MADE_UP>";

Deno.test("a secret is masked in a URL and in base64, wherever it begins", () => {
  const key = "made up/key!42~?>";
  withSecret(key, (secrets) => {
    const encodings = [encodeURIComponent(key), encodeURI(key), String(new URLSearchParams({ k: key })).slice(2)];
    for (const form of encodings) assert.equal(secrets.mask(`?k=${form}&a`), `?k=${MASK}&a`);
    for (const user of ["b", "bo", "bob"]) {
      assert.equal(secrets.mask(`Basic ${btoa(`${user}:${key}`)}`), `Basic ${MASK}`);
      assert.match(secrets.mask(btoa(`${user}:${key}:more`)), /^.{2,7}<secret MADE_UP>.{5,10}$/);
    }
    assert.equal(secrets.mask(`Basic ${btoa("bob:other")}; Basic plan`), `Basic ${btoa("bob:other")}; Basic plan`);
  });
});

Deno.test("the secret parts of a URL, a connection string or JSON are masked, and the others are not", () => {
  const cases = [
    ["postgres://bob:made%40Up9@db/sales?sslmode=require", ["made@Up9", "made%40Up9"], "bob postgres db sales require"],
    ["https://hooks.example/services/T0/x7Kq9madeUp2Lm4Zr8", ["x7Kq9madeUp2Lm4Zr8"], "hooks.example services"],
    ["Server=db;User=bob;Password=madeUp99", ["madeUp99"], "db bob"],
    [
      '{\n "type": "service_account",\n "a": { "private_key": "line-one\\nline-two" }\n}',
      ["line-two"],
      "service_account {",
    ],
  ] as const;
  for (const [secret, parts, innocent] of cases) {
    withSecret(secret, (secrets) => {
      for (const part of [secret, ...parts]) assert.equal(secrets.mask(`'${part}'`), `'${MASK}'`);
      assert.equal(secrets.mask(innocent), innocent);
    });
  }
});

Deno.test("a short secret is masked where it stands alone, and leaves longer words whole", () => {
  withSecret("pass", (secrets) => {
    assert.equal(secrets.mask("passed the bypass, passé…"), "passed the bypass, passé…");
    assert.equal(secrets.mask("pass, k=pass k%3Dpass"), `${MASK}, k=${MASK} k%3D${MASK}`);
    assert.equal(secrets.mask(`Basic ${btoa("bob:pass")}`), `Basic ${MASK}`);
  });
});

Deno.test("stored params give each form of a secret back as it was", () => {
  withSecret("db://bob:made!Up@host", (secrets) => {
    const params = { whole: "db://bob:made!Up@host", part: ["made!Up"], encoded: "x=made%21Up" };
    assert.doesNotMatch(JSON.stringify(secrets.maskParams(params, "hidden")), /made/);
    assert.deepEqual(unmask(secrets.maskParams(params, "hidden")), params);
  });
});

Deno.test("a signed URL's query is stored nowhere in the clear, and a rerun has it", async () => {
  using box = new Sandbox();
  using elsewhere = new Sandbox();
  box.env = { XDG_STATE_HOME: elsewhere.folder };
  let isUp = false;
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) => new Response("abc", { status: isUp && url.endsWith("madeUpSignature") ? 200 : 403 }),
  );
  box.write(
    "w.ts",
    workflowText(
      `const size = task({ inputs: { file: source(), url: value(z.string()) }, output: number,
      run: ({ file, url }) => (console.log(url), Deno.statSync(file).size) });`,
      `return stage("size", size, { file: params.url, url: params.url });`,
      "url: z.url(), page: z.url()",
    ),
  );
  const base = `http://127.0.0.1:${server.addr.port}/a.csv`;
  const flags = ["--url", `${base}?Expires=9&X-Amz-Signature=madeUpSignature`, "--page", `${base}?design=2`];
  const first = await box.quiver("run", "w.ts", ...flags, "--json");
  assert.deepEqual(JSON.parse(first.stdout).params, { url: `${base}?<query>`, page: `${base}?design=2` });
  isUp = true;
  assert.equal((await box.json("rerun", "last")).results, 3);
  assert.equal((await box.json("rerun", "last", "size")).results, 3);
  for (const file of globSync(`${box.home}/**`).filter((path) => Deno.statSync(path).isFile)) {
    assert.ok(!Deno.readTextFileSync(file).includes("madeUpSignature"), file);
  }
  Deno.removeSync(elsewhere.path("quiver/key"));
  assert.match((await box.quiver("rerun", "last")).stderr, /took a signed URL.*Use the run command again/);
});

Deno.test("a secret in a path that a task reads is not stored, and the file is still watched", async () => {
  using box = new Sandbox();
  box.env = { TOKEN: "madeUpToken" };
  box.write(
    "w.ts",
    workflowText(
      `const size = (path) => Deno.readTextFileSync(path).length;
      const own = task({ inputs: {}, output: number, secrets: ["TOKEN"], run: () => size(Deno.env.get("TOKEN") + "/a") });
      const byChance = task({ inputs: {}, output: number, run: () => size("madeUp" + "Token/b") });`,
      `return [stage("own", own, {}), stage("byChance", byChance, {})];`,
    ),
  );
  const run = async () => {
    const { results, stages } = await box.json("run", "w.ts", "--jobs", "1");
    return [results, stages.map(({ status }) => status).join()];
  };
  // Large and old enough for its hash to be remembered.
  box.write("madeUpToken/a", "a".repeat(5000));
  for (const path of ["madeUpToken/b", "other/a", "other/b"]) box.write(path, "b");
  await new Promise((wake) => setTimeout(wake, 1100));
  assert.deepEqual([await run(), await run()], [[[5000, 1], "ran,ran"], [[5000, 1], "cached,cached"]]);
  box.write("madeUpToken/a", "aa");
  assert.deepEqual(await run(), [[2, 1], "ran,cached"]);
  for (const file of globSync(`${box.home}/**`).filter((path) => Deno.statSync(path).isFile)) {
    assert.ok(!Deno.readTextFileSync(file).includes("madeUpToken"), file);
  }
  // The placeholder now leads to a file that holds what the true one held.
  box.env = { TOKEN: "other" };
  box.write("madeUpToken/b", "bbb");
  assert.deepEqual(await run(), [[1, 3], "ran,ran"]);
});
