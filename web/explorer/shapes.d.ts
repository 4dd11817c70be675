// The shapes that a figure's modules hand to each other.

export interface Units {
  time: string;
  population: string;
}

/** A model, ready to run, from `readModel`. */
export interface Model {
  text: string;
  species: string[];
  /** What a run holds: the species, then the measured and summed quantities. */
  columns: string[];
  measured: string[];
  summed: string[];
  signed: string[];
  /** The species whose start is a formula, and so is no value of its own. */
  startFormulas: string[];
  params: Map<string, number>;
  start: Map<string, number>;
  labels: Map<string, string>;
  units: Units;
  hasDriver: boolean;
  system: unknown;
  built: unknown;
}

/** The counts `y` at times `x`, which may repeat. `low` has the times of possible undercounts. */
export interface Column {
  name: string;
  x: number[];
  y: number[];
  low: number[];
  errors?: number[];
}

export interface Census {
  columns: Column[];
  units: Partial<Units>;
  /** The times of all the rows, with those that have no count. */
  times?: number[];
}

/** One count. `species` is its place among the model's columns. */
export interface Count {
  year: number;
  species: number;
  count: number;
  error?: number;
}

/** What a figure shows, from `Setting.for_page` or the workbench. */
export interface Spec {
  kind: string;
  text: string;
  description: string;
  /** The date of t = 0, and how long a run is. */
  origin: number;
  years: number;
  census?: Census | null;
  /** The first and last date that are scored. Later counts are held out. */
  between?: number[] | null;
  /** The values that are ticked at first. */
  free?: string[];
  /** The limits of a fit, until the reader gives others. */
  limits?: Record<string, { low?: number; high?: number }>;
  /** Whether to shade that period, as the workbench always does. */
  showsPeriod?: boolean;
  dataName?: string;
  /** The author's sliders, and the template of their settings as Python. */
  controls?: object[];
  python?: (string | number)[];
  compact?: boolean;
  workbench?: unknown;
  palette?: { colours: string[]; markers: string[]; places: [string, number][] };
}

/** What restores a figure: the text, and the reader's choice of data. */
export interface Snapshot {
  text: string;
  good?: string;
  setup?: Record<string, unknown>;
}

/** The reader's choices for a fit. */
export interface FitOptions {
  free: string[];
  isLog?: boolean;
  /** Whether to use the counts' standard errors, if they have any. By default they are used. */
  isWeighted?: boolean;
  limits?: Map<string, { low?: number; high?: number }>;
}
