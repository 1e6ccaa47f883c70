import { didYouMean } from "../../base/text/suggest.ts";
import { type ColumnType, PLAIN_TYPES, type TimeUnit } from "../columns.ts";
import { holderOf, type Shape, type ShapeField } from "./shape.ts";

const EXAMPLES = [
  ...PLAIN_TYPES,
  ...["uint64", "binary", "uuid", "decimal(18, 2)", "time[us]", "duration[ms]", "timestamp[ns]", "timestamp[us, UTC]"],
  ...["list<float32>", "map<string, int64>", "struct<x: float64, y: float64>"],
];
const QUOTED = /"(?:[^"\\]|\\.)*"/y;

/** A shape's name, from which `shapeOf` gives it back. */
export function nameOf(shape: Shape): string {
  switch (shape.kind) {
    case "binary":
      return shape.size === undefined ? "binary" : `binary(${shape.size})`;
    case "int":
      return `${shape.signed ? "" : "u"}int${shape.bits}`;
    case "float":
      return `float${shape.bits}`;
    case "decimal":
      return `decimal(${shape.precision}, ${shape.scale})`;
    case "timestamp":
      return holderOf(shape) ?? `timestamp[${shape.unit}${shape.zone ? `, ${shape.zone}` : ""}]`;
    case "time":
    case "duration":
      return `${shape.kind}[${shape.unit}]`;
    case "list":
      return `list<${nameOf(shape.item)}${shape.size === undefined ? "" : `, ${shape.size}`}>`;
    case "map":
      return `map<${nameOf(shape.key)}, ${nameOf(shape.value)}>`;
    case "struct":
    case "union": {
      const label = (name: string): string => /^\w+$/.test(name) ? name : JSON.stringify(name);
      return `${shape.kind}<${shape.fields.map((field) => `${label(field.name)}: ${nameOf(field.shape)}`).join(", ")}>`;
    }
    case "extension":
      return `extension<${JSON.stringify(shape.name)}, ${nameOf(shape.storage)}, ${JSON.stringify(shape.metadata)}>`;
    default:
      return shape.kind;
  }
}

/** The type of a column of this shape. */
export function typeFor(shape: Shape): ColumnType {
  return holderOf(shape) ?? nameOf(shape) as ColumnType;
}

const parsed = new Map<string, Shape>();

export function shapeOf(type: ColumnType): Shape {
  if (!parsed.has(type)) parsed.set(type, new Parser(type).whole());
  return parsed.get(type)!;
}

/** One spelling for each type, so that types can be compared as text. */
export function canonical(type: ColumnType): ColumnType {
  return typeFor(shapeOf(type));
}

/** Why a column cannot be declared with this type, if it cannot. */
export function typeFault(type: string): string | undefined {
  try {
    const shape = shapeOf(type as ColumnType);
    const holder = holderOf(shape);
    return holder && holder !== nameOf(shape) ? `Declare it as ${holder}, which holds all its values.` : undefined;
  } catch {
    const hint = didYouMean(String(type), EXAMPLES);
    return `${hint} The types are ${EXAMPLES.join(", ")}, and others of these forms.`.trim();
  }
}

class Parser {
  #at = 0;

  constructor(readonly text: string) {}

  whole(): Shape {
    const shape = this.#shape();
    this.#need(/$/y);
    return shape;
  }

  #shape(): Shape {
    let parts: RegExpExecArray | null;
    if ((parts = this.#take(/(u?)int(8|16|32|64)/y))) return { kind: "int", bits: +parts[2], signed: !parts[1] };
    if ((parts = this.#take(/float(16|32|64)/y))) return { kind: "float", bits: +parts[1] };
    if ((parts = this.#take(/binary(?:\((\d+)\))?/y))) {
      return { kind: "binary", size: parts[1] ? +parts[1] : undefined };
    }
    if ((parts = this.#take(/decimal\((7[0-6]|[1-6]\d|[1-9]), *(-?\d+)\)/y))) {
      return { kind: "decimal", precision: +parts[1], scale: +parts[2] };
    }
    if ((parts = this.#take(/timestamp(?:\[([mun]?s)(?:, *([^\]]+))?\])?/y))) {
      return { kind: "timestamp", unit: (parts[1] ?? "ms") as TimeUnit, zone: parts[2] };
    }
    if ((parts = this.#take(/(time|duration)\[([mun]?s)\]/y))) {
      return { kind: parts[1] as "time" | "duration", unit: parts[2] as TimeUnit };
    }
    if ((parts = this.#take(/null|bool|string|uuid|date|interval/y))) return { kind: parts[0] as "null" };
    const shape = this.#inner(this.#need(/(list|map|struct|union|extension)</y)[1]);
    this.#need(/>/y);
    return shape;
  }

  #inner(kind: string): Shape {
    if (kind === "list") {
      const [item, size] = [this.#shape(), this.#take(/, *(\d+)/y)];
      return { kind, item, size: size ? +size[1] : undefined };
    }
    if (kind === "map") return { kind, key: this.#beforeComma(this.#shape()), value: this.#shape() };
    if (kind === "extension") {
      const name = this.#beforeComma(this.#label());
      return { kind, name, storage: this.#beforeComma(this.#shape()), metadata: this.#label() };
    }
    const fields: ShapeField[] = [];
    while (fields.length === 0 ? !this.#take(/(?=>)/y) : this.#take(/,/y)) {
      const name = this.#label();
      this.#need(/:/y);
      fields.push({ name, shape: this.#shape() });
    }
    return { kind: kind as "struct" | "union", fields };
  }

  #label(): string {
    return this.#take(/\w+/y)?.[0] ?? JSON.parse(this.#need(QUOTED)[0]);
  }

  #beforeComma<Part>(part: Part): Part {
    this.#need(/,/y);
    return part;
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    while (this.text[this.#at] === " ") this.#at++;
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #need(pattern: RegExp): RegExpExecArray {
    const match = this.#take(pattern);
    if (!match) throw new TypeError(`"${this.text}" is no column type.`);
    return match;
  }
}
