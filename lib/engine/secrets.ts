import { Buffer } from "node:buffer";
import { UsageError } from "../base/errors.ts";
import { isPlainObject } from "../base/json.ts";
import { formsOf, signedQueriesIn } from "./secret-forms.ts";

const PLACEHOLDER = /<secret (\w+)(?: (\d+))?>/g;
const URL_PASSWORD = /(:\/\/[^\s/:@]*:)[^\s/@]+@/g;
const SHORTEST_MASKED_START = 6;
const HIDDEN_PASSWORD = ":<password>@";
const HIDDEN_QUERY = "<query>";
const BASIC_AUTHENTICATION = /(?<=\bBasic )[A-Za-z\d+/]+={0,2}/g;
/** So short, or so like a word or a number, that it is likely to turn up inside another. */
const WORD_LIKE = /^(.{1,5}|\p{L}{1,9}|\d{1,9})$/su;

/** Masks the values of declared secrets, passwords in URLs, and the queries of the signed URLs among the params. */
export class Secrets {
  /** For each form of a secret, its name and which form it is. A query has neither. */
  readonly #forms = new Map<string, { readonly name?: string; readonly index?: number }>();
  readonly #pattern?: RegExp;

  constructor(names: Iterable<string>, params: unknown = {}) {
    for (const name of new Set(names)) {
      const secret = Deno.env.get(name);
      for (const [index, form] of (secret ? formsOf(secret) : []).entries()) {
        if (index === 0 || !this.#forms.has(form)) this.#forms.set(form, { name, index });
      }
    }
    mapStrings(params, (text) => {
      for (const query of signedQueriesIn(text)) this.#forms.getOrInsert(query, {});
      return text;
    });
    const longestFirst = [...this.#forms.keys()].sort((a, b) => b.length - a.length);
    if (longestFirst.length > 0) this.#pattern = new RegExp(longestFirst.map(patternOf).join("|"), "g");
  }

  /** Each way in which a secret may turn up in text. */
  get forms(): Iterable<string> {
    return this.#forms.keys();
  }

  mask(text: string): string {
    if (this.#pattern) {
      if (text.includes("Basic ")) text = text.replace(BASIC_AUTHENTICATION, (encoded) => this.#maskBasic(encoded));
      text = text.replace(this.#pattern, (form) => this.#placeholder(form));
      if (text.includes("…")) text = text.split("…").map((part) => this.#maskEnd(part)).join("…");
    }
    return withoutPasswords(text);
  }

  maskDeep<Data>(data: Data): Data {
    return mapStrings(data, (text) => this.mask(text));
  }

  /** Masks so that `unmask` can undo it: a placeholder tells in which form its secret stood. */
  maskParams<Data>(params: Data, queries: "hidden" | "kept"): Data {
    const placeholder = (form: string): string => {
      const { name, index } = this.#forms.get(form)!;
      if (name !== undefined) return `<secret ${name}${index ? ` ${index}` : ""}>`;
      return queries === "hidden" ? HIDDEN_QUERY : new Secrets(this.#names()).maskParams(form, "kept");
    };
    return mapStrings(
      params,
      (text) => withoutPasswords(this.#pattern ? text.replace(this.#pattern, placeholder) : text),
    );
  }

  #names(): string[] {
    return [...this.#forms.values()].flatMap(({ name }) => name ?? []);
  }

  #placeholder(form: string): string {
    const { name } = this.#forms.get(form)!;
    return name === undefined ? HIDDEN_QUERY : `<secret ${name}>`;
  }

  #maskBasic(encoded: string): string {
    const [form] = Buffer.from(encoded, "base64").toString().match(this.#pattern!) ?? [];
    return form === undefined ? encoded : this.#placeholder(form);
  }

  /** A message that shortens a value may end in the middle of a secret. */
  #maskEnd(text: string): string {
    for (const form of this.#forms.keys()) {
      const start = form.length < SHORTEST_MASKED_START ? -1 : text.lastIndexOf(form.slice(0, SHORTEST_MASKED_START));
      if (start >= 0 && form.startsWith(text.slice(start))) return text.slice(0, start) + this.#placeholder(form);
    }
    return text;
  }
}

/** A form that is like a word is masked only where it stands alone, or after an escape such as `%3D`. */
function patternOf(form: string): string {
  if (!WORD_LIKE.test(form)) return RegExp.escape(form);
  const letter = "[A-Za-z\\d\\u00c0-\\u024f]";
  return `(?:(?<!${letter})|(?<=%[\\dA-Fa-f]{2}|\\\\[nrt]))${RegExp.escape(form)}(?!${letter})`;
}

function withoutPasswords(text: string): string {
  return text.includes("://") ? text.replace(URL_PASSWORD, "$1<password>@") : text;
}

export function namesInPlaceholders(text: string): string[] {
  return [...text.matchAll(PLACEHOLDER)].map(([, name]) => name);
}

export function hasHiddenQuery(params: unknown): boolean {
  return JSON.stringify(params).includes(`?${HIDDEN_QUERY}`);
}

/** Puts the secrets back into stored params, from the environment. */
export function unmask<Data>(data: Data): Data {
  return mapStrings(data, (text) => {
    if (text.includes(HIDDEN_PASSWORD)) {
      throw new UsageError(
        `The password in ${text} was not stored. Use the run command again; finished stages are cached.`,
      );
    }
    return text.replace(PLACEHOLDER, (_, name, index = 0) => {
      const secret = Deno.env.get(name);
      const form = secret && formsOf(secret)[Number(index)];
      if (form) return form;
      throw new UsageError(`That run's params held the secret ${name}. Set that environment variable and try again.`);
    });
  });
}

function mapStrings<Data>(data: Data, change: (text: string) => string): Data {
  if (typeof data === "string") return change(data) as Data;
  if (Array.isArray(data)) return data.map((item) => mapStrings(item, change)) as Data;
  if (!isPlainObject(data)) return data;
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [change(key), mapStrings(item, change)])) as Data;
}
