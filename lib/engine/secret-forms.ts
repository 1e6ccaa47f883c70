import { inJson, isPlainObject } from "../base/json.ts";

const NAMES_A_SECRET = /key|secret|token|pass|pwd|credential|auth$|^sig|signature/i;
const SIGNS_A_URL = /^(x-(amz|goog)-signature|sig|signature|[\w-]*token|api[-_]?key|[\w-]*secret|password|hmac)$/i;
const SHORTEST_LINE = 4;
const SHORTEST_INSIDE_BASE64 = 8;

/** The ways in which a secret turns up in text, itself first. Stored params name a form by its place: add at the end. */
export function formsOf(secret: string): string[] {
  // Logs are masked line by line.
  const linesOf = (text: string): string[] =>
    text.split(/\r?\n/).map((line) => line.trim()).filter((line) => line.length >= SHORTEST_LINE);
  const isJson = parsed(secret) !== undefined;
  const pieces = [secret, ...partsOf(secret)];
  return [
    ...new Set([
      ...pieces.flatMap(encodingsOf),
      ...pieces.slice(isJson ? 1 : 0).flatMap(linesOf),
    ]),
  ].filter(Boolean);
}

function encodingsOf(text: string): string[] {
  const wellFormed = text.toWellFormed();
  const inUrls = [
    encodeURIComponent(wellFormed),
    new URLSearchParams({ _: text }).toString().slice(2),
    encodeURI(wellFormed),
    encodeURIComponent(wellFormed).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`),
    Object.assign(new URL("http://host"), { password: text }).password,
    new URL(`http://host?${text.replaceAll("#", "%23")}`).search.slice(1),
  ];
  const inLowerCase = inUrls.map((one) => one.replace(/%[\dA-F]{2}/g, (escape) => escape.toLowerCase()));
  return [text, inJson(text), ...inUrls, ...inLowerCase, ...inBase64(text)];
}

/** On its own, and the characters that it alone decides at each of the three places that it can take in longer text. */
function inBase64(text: string): string[] {
  const bytes = new TextEncoder().encode(text);
  const inside = bytes.length < SHORTEST_INSIDE_BASE64 ? [] : [0, 1, 2].map((before) => {
    const shifted = Uint8Array.from([...new Uint8Array(before), ...bytes]);
    return shifted.toBase64().slice(Math.ceil(before * 4 / 3), Math.floor(shifted.length * 4 / 3));
  });
  return [bytes.toBase64({ omitPadding: true }), ...inside]
    .flatMap((form) => [form, form.replaceAll("+", "-").replaceAll("/", "_")]);
}

/** What is secret in a secret that is a URL, a connection string or JSON. Its host or its type is not. */
function partsOf(secret: string): string[] {
  const json = parsed(secret);
  if (json !== undefined) return leavesOf(json, "");
  const url = secret.includes("://") ? URL.parse(secret) : null;
  const settings = url
    ? [...url.searchParams]
    : [...secret.matchAll(/([\w-]+)=([^;\s]+)/g)].map((match) => match.slice(1));
  const named = settings.flatMap(([name, value]) => NAMES_A_SECRET.test(name) ? [value] : []);
  if (!url) return named;
  // A webhook keeps its token in the path, and a DSN in the place of the user.
  const tokens = [url.username, ...url.pathname.split("/")].filter(looksRandom);
  return [url.password, decoded(url.password), ...named, ...tokens].filter(Boolean);
}

function leavesOf(value: unknown, name: string): string[] {
  if (typeof value === "string") {
    return NAMES_A_SECRET.test(name) || looksRandom(value) ? [value, ...partsOf(value)] : partsOf(value);
  }
  if (Array.isArray(value)) return value.flatMap((item) => leavesOf(item, name));
  return isPlainObject(value) ? Object.entries(value).flatMap(([key, item]) => leavesOf(item, key)) : [];
}

function looksRandom(text: string): boolean {
  return /^[\w+/=-]{16,}$/.test(text) && /[a-z]/i.test(text) && /\d[a-z]|[a-z][A-Z]/.test(text);
}

function parsed(text: string): object | undefined {
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The queries of the URLs in a text that carry a signature or a token. */
export function signedQueriesIn(text: string): string[] {
  return [...text.matchAll(/:\/\/[^\s?#]*\?([^\s#]+)/g)].map(([, query]) => query)
    .filter((query) => new URLSearchParams(query).keys().some((name) => SIGNS_A_URL.test(name)));
}
