/** What places a shot in a zone: two distances in feet, and the seconds left to shoot. */
export const MEASURES = ["shot_dist", "close_def_dist", "shot_clock"] as const;

export const LOG_COLUMNS = {
  player_name: "string",
  shot_dist: "float64",
  close_def_dist: "float64",
  shot_clock: "float64",
} as const;

/** A log tells whether a shot went in by either of these. */
export const OUTCOMES = ["shot_result", "fgm"] as const;

export const SHOT_COLUMNS = { ...LOG_COLUMNS, made: "bool" } as const;

export const DEFAULT_PLAYERS = ["James Harden", "Chris Paul", "Stephen Curry", "LeBron James"];
