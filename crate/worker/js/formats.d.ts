// The recipe, the report and a file's summary. docs/recipe.md and docs/reading.md say what each key means.

export type Cell = string | number | boolean | null;
export type ColumnType = "integer" | "number" | "boolean" | "text" | "date" | "time" | "datetime";
export type Task = "regression" | "classification";
export type Metric = "rmse" | "mae" | "r2" | "accuracy" | "balanced_accuracy" | "f1" | "auc" | "log_loss";
export type ModelKind = "linear" | "tree" | "forest" | "boosting" | "kernel" | "knn" | "naive_bayes" | "svm";

export interface ReadOptions {
  sheet?: string;
  delimiter?: string;
  decimal?: "." | ",";
  thousands?: boolean;
  signs?: boolean;
  encoding?: string;
  header?: boolean;
  names?: string[];
  skip?: number;
  skip_end?: number;
  keep_empty?: boolean;
  missing?: string[];
  types?: Record<string, ColumnType>;
  date_order?: "dmy" | "mdy" | "ymd";
}

type OneOrMore<T> = T | T[];

export type Step =
  | { op: "join"; source: string; on: OneOrMore<string> | Record<string, string>; keep_unmatched?: boolean }
  | { op: "unpack"; column: string; by: string; into: Record<string, number> }
  | { op: "missing"; codes: Record<string, OneOrMore<Cell>> }
  | { op: "drop_missing" | "drop_repeats"; columns?: OneOrMore<string> }
  | { op: "replace"; columns: OneOrMore<string>; values: Record<string, Cell> }
  | { op: "fill"; columns: OneOrMore<string>; value: Cell }
  | { op: "derive"; name: string; sql: string }
  | { op: "filter" | "sql"; sql: string }
  | {
      op: "date_parts";
      column: string;
      parts: OneOrMore<"year" | "month" | "day" | "weekday" | "day_of_year" | "hour">;
    }
  | { op: "select"; columns: OneOrMore<string> }
  | { op: "rename"; names: Record<string, string> }
  | { op: "sample"; rows: number };

export type Split =
  | { kind: "random"; test?: number }
  | { kind: "spark"; weights: number[]; test_part: number }
  | { kind: "column"; column: string; test_values: Cell[] }
  | { kind: "group" | "time"; column: string; test?: number }
  | { kind: "none" };

export type Folds =
  | { kind: "random"; count?: number }
  | { kind: "column"; column: string }
  | { kind: "group" | "time"; column: string; count?: number }
  | { kind: "none" };

export interface ModelSpec {
  name?: string;
  kind: ModelKind;
  params?: Record<string, unknown>;
  grid?: Record<string, unknown[]>;
  features?: string[];
  seed?: number;
}

export interface Recipe {
  version: 1;
  title?: string;
  sources: { name?: string; files: string[]; read?: ReadOptions }[];
  steps?: Step[];
  target: string;
  task?: Task;
  features?: string[];
  categorical?: string[];
  seed?: number;
  metric?: Metric;
  split?: Split;
  folds?: Folds;
  models?: ModelSpec[];
  queries?: Record<string, Cell>[];
}

export interface Notice {
  code: string;
  message: string;
}

/** It has the keys of its task. */
export type Scores = { [Key in Metric | "within_1_rmse" | "within_2_rmse"]?: number | null } & {
  confusion?: number[][];
};

export interface ModelReport {
  name: string;
  kind: ModelKind | "baseline";
  features: string[];
  params: Record<string, unknown>;
  cv: { mean: number | null; sd: number | null; folds: (number | null)[] } | null;
  grid: { params: Record<string, unknown>; mean: number | null; sd: number | null }[];
  train: Scores | null;
  test: Scores | null;
  oob?: Scores | null;
  intercept?: number | null;
  coefficients?: Record<string, number | null> | null;
  predictions?: Cell[];
  probabilities?: (number[] | null)[];
  fit_seconds: number;
  [more: string]: unknown;
}

export interface Report {
  title: string;
  task: Task;
  target: string;
  metric: Metric;
  features: string[];
  classes?: Cell[];
  rows: { read: number; used: number; train: number; test: number };
  steps: { op: Step["op"]; rows_in: number; rows_out: number }[];
  models: ModelReport[];
  notices: Notice[];
  seconds: number;
  digest: string;
  [more: string]: unknown;
}

export interface ColumnSummary {
  name: string;
  type: ColumnType;
  missing: number;
  sum: number | null;
  mean: number | null;
  sd: number | null;
  min: Cell;
  max: Cell;
}

export interface Summary {
  rows: number;
  columns: ColumnSummary[];
  head: Cell[][];
  tail: Cell[][];
  dialect: Record<string, unknown>;
  fingerprint: string;
  notices: Notice[];
}
