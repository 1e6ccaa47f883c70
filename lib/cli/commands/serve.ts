import { resolve } from "node:path";
import { TOKEN_VARIABLE } from "../../../ui/access.ts";
import { createApp } from "../../../ui/app.tsx";
import { isRemotePlace } from "../../../ui/reach.ts";
import { listen } from "../../../ui/server.ts";
import { UsageError } from "../../base/errors.ts";
import { formatTime } from "../../base/text/units.ts";
import { History } from "../../history/history.ts";
import { openRegistry } from "../../models/registry.ts";
import { ScheduleService } from "../../schedule/service.ts";
import { listFlag, textFlag, wholeNumberFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { inert, print, printJson, tell } from "../output.ts";

const DEFAULT_PORT = 4700;
const HIGHEST_PORT = 65_535;

export default {
  operands: [],
  flags: {
    port: { takes: "N", description: `The port; 0 picks a free one (default: ${DEFAULT_PORT})` },
    host: {
      takes: "address",
      description: `Where to listen (default: 127.0.0.1); any other machine needs $${TOKEN_VARIABLE}`,
    },
    allow: {
      takes: "place",
      description: "A folder, URL or host:port that the run form may name, besides the project",
    },
    "model-store": { takes: "place", description: "The models to show: a folder or gs://bucket/prefix" },
  },
  examples: ["serve", "serve --port 8080 --allow /data"],
  async run({ flags, json, places }) {
    const port = wholeNumberFlag(flags, "port", 0) ?? DEFAULT_PORT;
    if (port > HIGHEST_PORT) throw new UsageError(`--port takes a number up to ${HIGHEST_PORT}, not ${port}.`);
    const token = Deno.env.get(TOKEN_VARIABLE) || undefined;
    // Runs inherit the environment, and their logs are no place for it.
    Deno.env.delete(TOKEN_VARIABLE);
    const allowed = listFlag(flags, "allow").map((place) => isRemotePlace(place) ? place : resolve(places.cwd, place));
    const models = openRegistry(textFlag(flags, "model-store"), places.home);

    using history = new History(places.home);
    await using server = listen(textFlag(flags, "host") ?? "127.0.0.1", port, token);
    const stopped = new Promise<number>((stop) => {
      Deno.addSignalListener("SIGINT", () => stop(130));
      Deno.addSignalListener("SIGTERM", () => stop(0));
    });
    const schedule = await ScheduleService.start(places, (line) => tell(`${formatTime(Date.now())} ${inert(line)}`));
    server.answerWith(createApp({ places, history, models, schedule, outbox: schedule.outbox, allowed, token }).fetch);
    if (json) printJson({ url: server.url });
    else print(`Dashboard: ${server.url}`);
    tell("The scheduler is on. Ctrl-C stops both; runs in progress go on.");

    const status = await stopped;
    await schedule.stop();
    return status;
  },
} satisfies Command;
