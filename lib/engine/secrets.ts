import { UsageError } from "../base/errors.ts";
import { isPlainObject } from "../base/json.ts";

const PLACEHOLDER = /<secret (\w+)>/g;
const URL_PASSWORD = /(:\/\/[^\s/:@]*:)[^\s/@]+@/g;
const SHORTEST_MASKED_START = 6;
const HIDDEN_PASSWORD = ":<password>@";

/** Masks the values of declared secrets, and passwords in URLs. */
export class Secrets {
  readonly #names = new Map<string, string>();
  readonly #pattern?: RegExp;

  constructor(names: Iterable<string>) {
    for (const name of new Set(names)) {
      const secret = Deno.env.get(name);
      for (const form of secret ? formsOf(secret) : []) this.#names.set(form, name);
    }
    const longestFirst = [...this.#names.keys()].sort((a, b) => b.length - a.length);
    if (longestFirst.length > 0) this.#pattern = new RegExp(longestFirst.map(RegExp.escape).join("|"), "g");
  }

  mask(text: string): string {
    if (this.#pattern) text = text.replace(this.#pattern, (form) => `<secret ${this.#names.get(form)}>`);
    if (this.#pattern && text.includes("…")) text = text.split("…").map((part) => this.#maskEnd(part)).join("…");
    return text.includes("://") ? text.replace(URL_PASSWORD, "$1<password>@") : text;
  }

  maskDeep<Data>(data: Data): Data {
    return mapStrings(data, (text) => this.mask(text));
  }

  /** A message that shortens a value may end in the middle of a secret. */
  #maskEnd(text: string): string {
    for (const [form, name] of this.#names) {
      const start = text.lastIndexOf(form.slice(0, SHORTEST_MASKED_START));
      if (start >= 0 && form.startsWith(text.slice(start))) return `${text.slice(0, start)}<secret ${name}>`;
    }
    return text;
  }
}

/** Puts the secrets back into stored params, from the environment. */
export function unmask<Data>(data: Data): Data {
  return mapStrings(data, (text) => {
    if (text.includes(HIDDEN_PASSWORD)) {
      throw new UsageError(
        `The password in ${text} was not stored. Use the run command again; finished stages are cached.`,
      );
    }
    return text.replace(PLACEHOLDER, (_, name) => {
      const secret = Deno.env.get(name);
      if (secret) return secret;
      throw new UsageError(`That run's params held the secret ${name}. Set that environment variable and try again.`);
    });
  });
}

/** The ways in which a secret turns up in text. Logs are masked line by line. */
function formsOf(secret: string): string[] {
  const lines = secret.split(/\r?\n/).map((line) => line.trim()).filter((line) => line.length >= 4);
  const base64 = new TextEncoder().encode(secret).toBase64({ omitPadding: true });
  return [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret), base64, ...lines];
}

function mapStrings<Data>(data: Data, change: (text: string) => string): Data {
  if (typeof data === "string") return change(data) as Data;
  if (Array.isArray(data)) return data.map((item) => mapStrings(item, change)) as Data;
  if (!isPlainObject(data)) return data;
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [change(key), mapStrings(item, change)])) as Data;
}
