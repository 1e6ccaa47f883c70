import { statIfPresent } from "../../lib/base/files.ts";
import { denoConfigPath } from "../../lib/base/installation.ts";
import { eventually, Sandbox } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

Deno.test("kill -9 of `deno task` ends the run that it started", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = new Sandbox();
  const path = box.write(
    "w.ts",
    workflowText(
      `const wait = task({ inputs: {}, output: number,
        async run() { Deno.writeTextFileSync("began", ""); await until("never"); return 1; } });`,
      `stage("wait", wait, {}, { timeout: "90s" });`,
    ),
  );
  const launcher = new Deno.Command(Deno.execPath(), {
    args: ["task", "--config", denoConfigPath(), "run", path],
    cwd: box.folder,
    env: { QUIVER_HOME: box.home, INIT_CWD: box.folder },
    stdout: "null",
    stderr: "null",
  }).spawn();
  await eventually("the stage", () => statIfPresent(box.path("began")));
  launcher.kill("SIGKILL");
  await launcher.status;
  await eventually("the crash", async () => (await box.json("show", "last")).status === "crashed");
});
