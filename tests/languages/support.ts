import type { Sandbox } from "../support/sandbox.ts";
import { testNeeding } from "../support/needs.ts";
import { workflowText } from "../support/workflows.ts";

export const PYTHON = Deno.env.get("QUIVER_TEST_PYTHON");

export function testWithPython(name: string, fn: (t: Deno.TestContext) => unknown) {
  testNeeding("a Python with pyarrow, pandas and Polars, named by QUIVER_TEST_PYTHON", PYTHON, name, (t) => {
    Deno.env.set("QUIVER_PYTHON", PYTHON!);
    return fn(t);
  });
}

export function urlOf(box: Sandbox, name: string, text: string) {
  return new URL(`file://${box.write(name, text)}`);
}

/** Writes `w.ts`, in which `here("x.py")` is a file beside it. */
export function writeWorkflow(box: Sandbox, top: string, build: string, params = "") {
  const imports = `import { file, folder } from "quiver";
    import { command, python, sql, write } from "quiver/tasks";
    const here = (name) => new URL(name, import.meta.url);
    const text = value(z.string());`;
  return box.write("w.ts", workflowText(imports + top, build, params));
}

/** The reason of each stage or item that ran, by name. */
export function reasons(run: { stages: { name: string; status: string; reason: string }[] }) {
  return Object.fromEntries(run.stages.filter(({ status }) => status === "ran").map((one) => [one.name, one.reason]));
}

export async function printedByPython(code: string, ...args: string[]) {
  const { stdout } = await new Deno.Command(PYTHON!, { args: ["-c", code, ...args], stderr: "inherit" }).output();
  return JSON.parse(new TextDecoder().decode(stdout));
}
