import { shorten } from "../base/text/shorten.ts";
import type { Notification } from "./notification.ts";

export interface Webhook {
  readonly url: string;
  /** Default: by the URL's host. */
  readonly format?: "plain" | "teams";
  /** Where the readers of a message reach the dashboard. */
  readonly dashboardUrl?: string;
}

const TEAMS_HOST = /\.(webhook\.office\.com|logic\.azure\.(com|us)|api\.powerplatform\.com)$/;
const DISCORD_HOST = /(^|\.)discord(app)?\.com$/;
const LONGEST_TEXT = 2000;

/** Without `wait`, Discord answers "done" even to a message that it then drops. */
export function addressOf({ url }: Webhook): URL {
  const address = new URL(url);
  if (DISCORD_HOST.test(address.hostname)) address.searchParams.set("wait", "true");
  return address;
}

/** One body serves Slack (`text`), Discord (`content`) and programs. Teams' card cannot join it: both use `attachments`. */
export function bodyOf(notification: Notification, { url, format, dashboardUrl }: Webhook): object {
  const { runId } = notification;
  const link = dashboardUrl && `${dashboardUrl.replace(/\/+$/, "")}/${runId ? `runs/${runId}` : ""}`;
  const lastLine = link ? `\n${link}` : "";
  const fit = (text: string): string => shorten(text, LONGEST_TEXT - lastLine.length);
  const text = fit(withoutMentions(notification.text));
  const fields = { ...notification, text: text + lastLine, url: link ?? null };
  const isTeams = format ? format === "teams" : TEAMS_HOST.test(new URL(url).hostname);
  if (isTeams) return { ...fields, type: "message", attachments: [teamsCard(text, link)] };
  const content = fit(withoutMarkdown(text)) + lastLine;
  return { ...fields, mrkdwn: false, content, allowed_mentions: { parse: [] } };
}

/** In chat markup, angle brackets make a link or call a channel, and some services call one for a bare word. */
function withoutMentions(text: string): string {
  return text.replaceAll("<", "‹").replaceAll(">", "›").replace(/@(?=(everyone|here|channel|all)\b)/gi, "@\u200b");
}

function withoutMarkdown(text: string): string {
  return text.replace(/[\\*_~`|[\]]|^[#-]/gm, "\\$&");
}

/** A `TextRun`, unlike a `TextBlock`, reads no Markdown. */
function teamsCard(text: string, link: string | undefined): object {
  return {
    contentType: "application/vnd.microsoft.card.adaptive",
    contentUrl: null,
    content: {
      $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
      type: "AdaptiveCard",
      version: "1.2",
      body: [{ type: "RichTextBlock", inlines: [{ type: "TextRun", text }] }],
      actions: link ? [{ type: "Action.OpenUrl", title: "Open in Quiver", url: link }] : [],
    },
  };
}
