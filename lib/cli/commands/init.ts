import { dirname, join, relative, resolve } from "node:path";
import { commandLine, shellWord } from "../../base/process/command-line.ts";
import { hasCode, messageOf, QuiverError } from "../../base/errors.ts";
import { IS_INSTALLED } from "../../base/installation.ts";
import type { Places } from "../../base/places.ts";
import { textFlag } from "../arguments.ts";
import { bundledSources } from "../init/bundled-sources.ts";
import type { Command } from "../command.ts";
import { columns, print, printJson } from "../output.ts";
import { FIRST_FILES, FIRST_WORKFLOW, PROJECT_FILES } from "../init/project-template.ts";

export default {
  operands: ["[folder]"],
  flags: { from: { takes: "workflow", description: "Start from a copy of this bundled workflow, with its tasks" } },
  examples: ["init", "init my-project", "init my-project --from nba-zones"],
  run({ operands: [given = "."], flags, json, places }) {
    const from = textFlag(flags, "from");
    const sources = from === undefined ? FIRST_FILES : bundledSources(from);
    const folder = resolve(places.cwd, given);
    const [created, kept]: string[][] = [[], []];
    for (const [name, text] of Object.entries({ ...sources, ...PROJECT_FILES })) {
      (createIfAbsent(join(folder, name), text) ? created : kept).push(name);
    }
    if (json) return printJson({ folder, created, kept });
    const files = [...created.map((name) => ["created", name]), ...kept.map((name) => ["kept yours", name])];
    print(`In ${folder}:\n${columns(files, "  ")}\n\nNext:\n${columns(nextSteps(folder, from, places), "  ")}`);
  },
} satisfies Command;

function createIfAbsent(path: string, text: string): boolean {
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
  } catch (cause) {
    throw cannotCreate(dirname(path), cause);
  }
  try {
    Deno.writeTextFileSync(path, text, { createNew: true });
    return true;
  } catch (cause) {
    if (hasCode(cause, "EEXIST")) return false;
    throw cannotCreate(path, cause);
  }
}

function cannotCreate(path: string, cause: unknown): QuiverError {
  return new QuiverError(`Cannot create ${path}: ${messageOf(cause)}. Name a folder that you can write to.`, { cause });
}

/** `deno task` works only inside the checkout, so from there another project's workflow goes by its path. */
function nextSteps(folder: string, from: string | undefined, { cwd, project }: Places): string[][] {
  const way = relative(cwd, folder);
  const shown = way.startsWith("..") ? folder : `./${way}`;
  const name = from ?? FIRST_WORKFLOW;
  const workflow = IS_INSTALLED || folder === project ? name : join(shown, `workflows/${name}.ts`);
  return [
    ...IS_INSTALLED && way ? [[`cd ${shellWord(shown)}`]] : [],
    ...from === undefined
      ? [
        [commandLine("run", workflow), "# a second time, every stage is cached"],
        [commandLine("run", workflow, "--rate", "0.1"), "# only the last stage runs"],
      ]
      : [[commandLine("run", workflow, "--help"), "# its params"], [commandLine("run", workflow), "# runs your copy"]],
    [commandLine("check", workflow), "# type-checks it"],
    [commandLine("serve"), "# the dashboard"],
  ];
}
