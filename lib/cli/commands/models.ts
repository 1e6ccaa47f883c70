import { commandLine } from "../../base/process/command-line.ts";
import { UsageError } from "../../base/errors.ts";
import { formatCount, formatTime } from "../../base/text/units.ts";
import { type Catalog, championOf, isHeld, type ModelVersion } from "../../models/catalog.ts";
import { outcomeOf } from "../../models/promotion/verdict.ts";
import { openRegistry, type Registry } from "../../models/registry.ts";
import { describeScores, formatScore, mainScore } from "../../models/scores.ts";
import { textFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { columns, inert, paint, print, printJson, tell } from "../output.ts";

const VERDICTS_SHOWN = 5;
const USAGE = "Usage: models [name], models promote <name> <version>, or models rollback <name>";

export default {
  operands: ["[name | promote | rollback]", "[name]", "[version]"],
  flags: { "model-store": { takes: "place", description: "A folder or gs://bucket/prefix (default: Quiver's home)" } },
  examples: ["models", "models nyc-county", "models promote nyc-county 3fa1c2", "models rollback nyc-county"],
  async run({ operands, flags, json, places }) {
    const registry = openRegistry(textFlag(flags, "model-store"), places.home);
    if (operands.length <= 1 && !/^(promote|rollback)$/.test(operands[0])) {
      return await list(registry, operands[0] === "list" ? undefined : operands[0], json);
    }
    const [action, name, version] = operands;
    if (action === "list" && !version) return await list(registry, name, json);
    const promotes = action === "promote" && version;
    if (!promotes && (action !== "rollback" || !name || version)) throw new UsageError(USAGE);
    const champion = await (promotes ? registry.promote(name, version) : registry.rollBack(name));
    if (json) printJson({ name, champion });
    else print(`The champion of ${name} is now ${champion}.`);
  },
} satisfies Command;

async function list(registry: Registry, only: string | undefined, json: boolean): Promise<void> {
  const names = only ? [only] : await registry.names();
  const models = await Promise.all(names.map(async (name) => ({ name, catalog: await registry.catalog(name) })));
  if (json) {
    return printJson(models.map(({ name, catalog }) => ({
      name,
      champion: championOf(catalog)?.version ?? null,
      versions: catalog.versions.toReversed(),
    })));
  }
  if (models.length === 0) {
    return tell(`No models in ${registry.store.location}. Train one with: ${commandLine("run", "nyc-county")}`);
  }
  const heading = ["MODEL", "VERSION", "", "SAVED", "LEARNER", "ROWS", "HELD OUT", "BASELINE", "DATA"];
  const rows = models.flatMap(({ name, catalog }) =>
    catalog.versions.toReversed().map((version) => rowOf(name, version, catalog))
  );
  print(columns([heading.map((title) => paint("dim", title)), ...rows]));
  for (const { name, catalog: { versions } } of models) {
    const told = only ? versions.toReversed().slice(0, VERDICTS_SHOWN) : versions.slice(-1).filter(isHeld);
    for (const saved of told) printVerdict(name, saved, saved === versions.at(-1) && only !== undefined);
  }
}

function printVerdict(name: string, { version, verdict }: ModelVersion, withFindings: boolean): void {
  if (!verdict) return;
  const overruled = verdict.overriddenAt ? ", though" : ":";
  print(`\n${name} ${version} was ${outcomeOf(verdict)}${overruled} ${inert(verdict.reason)}.`);
  if (verdict.caution) print(`Look at its labels: ${inert(verdict.caution)}.`);
  if (!withFindings || !verdict.findings) return;
  print(columns(verdict.findings.map(({ rule, status, text }) => [`  ${status}`, rule, inert(text)])));
}

function rowOf(name: string, saved: ModelVersion, catalog: Catalog): string[] {
  return [
    name,
    saved.version,
    saved === championOf(catalog) ? paint("green", "champion") : isHeld(saved) ? paint("yellow", "held") : "",
    formatTime(Date.parse(saved.savedAt)),
    inert(saved.learner),
    formatCount(saved.rows.train),
    describeScores(saved.test, saved.metric),
    saved.evidence ? formatScore(mainScore(saved.evidence.baseline.test, saved.metric).value) : "",
    saved.synthetic ? "synthetic" : "real",
  ];
}
