import assert from "node:assert/strict";
import { file, folder, list, table, value } from "quiver";
import { command } from "quiver/tasks";
import { testTask } from "quiver/testing";
import { z } from "zod";
import { Sandbox } from "../support/sandbox.ts";

const TEXT = value(z.string());
const utf8 = (text: string) => new TextEncoder().encode(text);
const ODD = `a  b; $(echo c) "d" 'e' *`;

Deno.test("arguments reach the program as they are, and what it prints is the output", async () => {
  const echo = command({
    inputs: { text: TEXT },
    output: TEXT,
    args: ({ text }) => ["printf", "%s|", [text, false, 1]],
  });
  assert.equal((await testTask(echo, { text: ODD })).output, `${ODD}|1|`);
  const shell = command({ inputs: { text: TEXT }, output: TEXT, shell: 'printf "%s\\n" "$text" | cat' });
  assert.equal((await testTask(shell, { text: ODD })).output, ODD);
  assert.equal((await testTask(shell, { text: "12" })).output, "12");
  const count = command({ inputs: { text: TEXT }, output: value(z.number()), stdin: "text", args: () => ["wc", "-c"] });
  assert.equal((await testTask(count, { text: "four" })).output, 4);
});

Deno.test("tables and files go in as paths, and come out of the working folder", async () => {
  using box = new Sandbox();
  const task = command({
    inputs: { rows: table({ n: "int32" }), notes: list(file()) },
    output: { top: table({ n: "int32" }), site: folder(), log: file() },
    args: (
      { rows, notes },
    ) => ["sh", "-c", 'head -2 "$0" > top.csv; mkdir out; cat "$@" > out/all; echo done', rows, notes],
    writes: { top: "top.csv", site: "out", log: "logs/run.txt" },
    stdout: "logs/run.txt",
  });
  const { output } = await testTask(task, {
    rows: [{ n: 5 }, { n: 6 }],
    notes: [box.write("a", "a"), box.write("b", "b")],
  });
  assert.deepEqual(output, { top: [{ n: 5 }], site: { all: utf8("ab") }, log: utf8("done\n") });
});

Deno.test("a failure shows the exit status and the end of the error output", async () => {
  const fails = (definition: object, error: RegExp) =>
    assert.rejects(testTask(command({ inputs: {}, output: file(), ...definition }), {}), error);
  await fails({ args: () => ["sh", "-c", "seq 12 >&2; exit 3"] }, /sh exited with status 3:\n3\n4\n[^]*12$/);
  await fails({ shell: "false | cat" }, /exited with status 1\.$/);
  await fails({ args: () => ["no-such-program"] }, /no program "no-such-program" on the PATH/);
  await fails({ args: () => ["ls -l"] }, /each argument as an item/);
  await fails({ args: () => ["touch", "b.txt"], writes: "a.txt" }, /did not write a\.txt.*b\.txt/);
  assert.throws(() => command({ inputs: {}, output: { a: file() }, shell: "true" }), /writes: \{ a: /);
  assert.throws(() => command({ inputs: {}, output: file(), shell: "true", writes: "../a" }), /outside/);
});
