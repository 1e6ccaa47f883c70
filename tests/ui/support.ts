import assert from "node:assert/strict";
import { History } from "../../lib/history/history.ts";
import { Recorder } from "../../lib/history/recorder.ts";
import type { RunEnd, RunStart, StageRecord } from "../../lib/history/records.ts";
import { openRegistry } from "../../lib/models/registry.ts";
import { EVENTS } from "../../lib/notify/notification.ts";
import { Notifier } from "../../lib/notify/notifier.ts";
import type { WorkflowState } from "../../lib/schedule/service.ts";
import { createApp } from "../../ui/app.tsx";
import { Sandbox } from "../support/sandbox.ts";
import { serving } from "../support/serving.ts";

/** The real `serve`, on a free port. Disposing of it also stops the runs that it started. */
export async function startServe(box: Sandbox, ...args: string[]) {
  const server = await serving(box.spawn("serve", "--port", "0", ...args));
  return {
    url: server.url,
    async [Symbol.asyncDispose]() {
      try {
        await server[Symbol.asyncDispose]();
      } finally {
        using history = new History(box.home);
        for (const { id } of history.runs({ status: "running" })) await box.quiver("cancel", id);
      }
    },
  };
}

interface Recorded extends Partial<RunStart>, Partial<RunEnd> {
  readonly stages?: readonly Partial<StageRecord>[];
  fill?(recorder: Recorder): void;
}

/** The dashboard in this process, over a real history and a fixed list of workflows. */
export class TestDashboard extends Sandbox {
  readonly history = new History(this.home);
  readonly models = openRegistry(undefined, this.home);
  readonly notifier = new Notifier(this.history, () => EVENTS, () => {});
  readonly workflows: WorkflowState[] = [];
  health = { ok: true, lastCheckAt: 0, problem: undefined as string | undefined };
  readonly #app;
  #recorded = 0;

  constructor(token?: string) {
    super();
    this.#app = createApp({
      places: { cwd: this.folder, project: this.folder, home: this.home },
      history: this.history,
      models: this.models,
      schedule: {
        workflows: () => this.workflows,
        ticks: () => [],
        events: () => [],
        setPaused() {},
        health: () => this.health,
      },
      outbox: this.notifier.outbox,
      allowed: [],
      token,
    });
  }

  /** Records a finished run, and returns its id. */
  record(
    { stages = [], fill, status = "succeeded", results = null, headline = null, error = null, warnings, ...start }:
      Recorded,
  ) {
    const id = `r${String(++this.#recorded).padStart(4, "0")}`;
    const recorder = new Recorder(
      this.history.database,
      {
        id,
        workflow: "test",
        trigger: "manual",
        tick: null,
        rerunOf: null,
        path: this.path("test.ts"),
        cwd: this.folder,
        params: {},
        until: [],
        startedAt: Date.now() - 1000,
        ...start,
      },
      stages.map((stage, position) => ({ name: `s${position}`, position, needs: [], status: "ran", ...stage })),
    );
    fill?.(recorder);
    recorder.finish({ status, results, headline, error, warnings });
    return id;
  }

  async request(path: string, init?: RequestInit) {
    return await this.#app.request(path, init);
  }

  async page(path: string) {
    const response = await this.request(path);
    const text = await response.text();
    assert.equal(response.status, 200, text);
    return text;
  }

  async api(path: string) {
    return JSON.parse(await this.page(`/api${path}`));
  }

  override [Symbol.dispose]() {
    this.notifier[Symbol.dispose]();
    this.history[Symbol.dispose]();
    super[Symbol.dispose]();
  }
}

/** The address of the link with this text. */
export function linkNamed(page: string, text: string) {
  return new RegExp(`href="([^"]*)"[^>]*>${text}<`).exec(page)?.[1].replaceAll("&amp;", "&");
}

export function matches(text: string, pattern: RegExp) {
  return [...text.matchAll(pattern)].map((match) => match[1]);
}
