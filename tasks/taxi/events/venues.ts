import { nameKey } from "quiver/text";
import { kmBetween, type Position, positionIn } from "../places.ts";
import type { Answer } from "./geocode.ts";
import type { Event, Venue } from "./read.ts";

export interface Site extends Position {
  /** No other site's matches it, even loosely, since it becomes part of column names. */
  readonly label: string;
}

/** Finds where events are, and at which venue. */
export class Venues {
  readonly #listed: Site[] = [];
  readonly #byAddress = new Map<string, Position>();
  readonly #byName = new Map<string, Position>();
  readonly #byPosition = new Map<string, Site>();
  readonly #labels = new Set<string>();

  constructor(listed: readonly Venue[], answers: readonly Answer[] = []) {
    for (const { address, position } of answers) {
      const inRegion = position && positionIn(position);
      if (inRegion) this.#byAddress.set(looseText(address), inRegion);
    }
    for (const venue of listed) {
      const position = positionIn(venue);
      if (!position) continue;
      this.#listed.push(this.#newSite(venue, position));
      if (venue.address) this.#byAddress.set(looseText(venue.address), position);
      if (venue.venue) this.#byName.set(looseText(venue.venue), position);
    }
  }

  get listed(): number {
    return this.#listed.length;
  }

  /** The event's own coordinates, or else those of its address, or else those of the listed venue of its name. */
  positionOf(event: Event): Position | undefined {
    return positionIn(event) ?? this.#byAddress.get(looseText(event.address ?? "")) ??
      this.#byName.get(looseText(event.venue ?? ""));
  }

  /** The nearest listed venue. Without a list, each position is its own venue. */
  siteOf(event: Event): Site | undefined {
    const position = this.positionOf(event);
    if (!position) return undefined;
    const key = `${position.latitude} ${position.longitude}`;
    const site = this.#byPosition.get(key) ?? this.#nearest(position) ?? this.#newSite(event, position);
    this.#byPosition.set(key, site);
    return site;
  }

  #nearest(position: Position): Site | undefined {
    let nearest: Site | undefined;
    let least = Infinity;
    for (const site of this.#listed) {
      const km = kmBetween(position, site);
      if (km < least) [nearest, least] = [site, km];
    }
    return nearest;
  }

  #newSite({ venue, address }: Venue, position: Position): Site {
    const name = venue ?? address ?? "venue";
    let label = name;
    for (let copy = this.#labels.size; this.#labels.has(nameKey(label)); copy++) label = `${name} ${copy}`;
    this.#labels.add(nameKey(label));
    return { label, ...position };
  }
}

/** Spaces stay, so that 1 23rd St is not 12 3rd St. */
function looseText(text: string): string {
  return text.toLowerCase().replace(/[\s.,]+/g, " ").trim();
}
