// Generated from crate/schema. To write it again: KERNELWOOD_WRITE_TYPES=1 cargo test -p kernelwood-schema typescript

/** Dates and times are ISO text. */
export type Cell = string | number | boolean | null;

/** It has the keys of its task. */
export type Scores = Partial<Errors & ClassScores>;

/**
 * Another way to read a file.
 */
export type Alternative = {
/**
 * A few words for a button.
 */
label: string,
/**
 * What to [amend](ReadOptions::amend) the source's `read` with.
 */
read: ReadOptions, };

export type Change = { "drop_features": Array<string> } | { "split_by": { column: string, is_time: boolean,
/**
 * The column's values allow no more.
 */
most_folds: number, } } | { "add_step": Step } | { "add_model": Kind } | { "drop_model": string } | { "try": { model: string, param: string, values: Array<Cell>, } } | "balance" | "calibrate" | "explore";

export type Check = { code: Concern, finding: Finding,
/**
 * What was measured, in whole sentences.
 */
evidence: string, remedy: Remedy | null, };

export type ClassEquation = { intercept: number | null, coefficients: Record<string, number | null>, };

export type ClassScores = { accuracy: number | null, balanced_accuracy: number | null, f1: number | null, auc: number | null, log_loss: number | null, cost?: number | null,
/**
 * A row for each true class, and a column for each predicted one. It counts rows, whatever they weigh.
 */
confusion: Array<Array<number>>, };

/**
 * `sum`, `mean` and `sd` are for numbers and booleans; `min` and `max` for all but text.
 */
export type ColumnSummary = { name: string, type: ColumnType, missing: number, sum: number | null, mean: number | null,
/**
 * Divides by n − 1.
 */
sd: number | null, min: Cell, max: Cell, };

export type ColumnType = "integer" | "number" | "boolean" | "text" | "date" | "time" | "datetime";

export type Concern = "leakage" | "dominant_feature" | "same_rows" | "group_column" | "time_column" | "no_better_than_baseline" | "overfitting" | "unbalanced_classes" | "miscalibration" | "within_noise";

/**
 * What each kind of mistake about the positive class costs, in any one unit.
 */
export type Costs = {
/**
 * A false alarm.
 */
false_positive: number,
/**
 * A miss.
 */
false_negative: number, };

/**
 * How often the test rows' targets lie within their prediction intervals.
 */
export type Coverage = { level: number,
/**
 * The same in each quarter of the rows, from the lowest predictions to the highest. Empty with few rows.
 */
quarters: Array<Covered>, share: number, mean_width: number,
/**
 * The highest of these rows' predictions.
 */
up_to: number, };

export type Covered = { share: number, mean_width: number,
/**
 * The highest of these rows' predictions.
 */
up_to: number, };

export type CrossValidation = { mean: number | null,
/**
 * Divides by n − 1.
 */
sd: number | null, folds: Array<number | null>, };

export type DateOrder = "dmy" | "mdy" | "ymd";

export type DatePart = "year" | "month" | "day" | "weekday" | "day_of_year" | "hour";

/**
 * How the file was read. Where a source's `read` has the same name, it overrides this.
 */
export type Dialect = {
/**
 * What the table was taken out of, from the outside in: `gzip`, `bzip2`, `zip`, `xlsx` or `ods`.
 */
containers: Array<string>,
/**
 * The sheet, or the file of a zip archive, that was read. `None` if there are none, or several were stacked.
 */
sheet: string | null,
/**
 * All that `sheet` can be.
 */
sheets: Array<string>,
/**
 * `None` for a workbook, as is `encoding`.
 */
delimiter: string | null, decimal: string,
/**
 * The thousands marks that were met in numbers.
 */
thousands: Array<string>,
/**
 * The currency and percent signs that were met in numbers.
 */
signs: Array<string>,
/**
 * In lower case, such as `utf-8`.
 */
encoding: string | null,
/**
 * Those among the first lines: `LF`, `CR LF` or `CR`.
 */
line_ends: Array<string>, header: boolean, skip: number, skip_end: number,
/**
 * How many rows have no values.
 */
empty_rows: number,
/**
 * The words for missing that were met.
 */
missing: Array<string>,
/**
 * `None` unless some column has dates whose order had to be decided.
 */
date_order: DateOrder | null, };

export type Direction = {
/**
 * Its eigenvalue's share of them all.
 */
share: number,
/**
 * The largest entries of its eigenvector.
 */
loadings: Array<Weighted>, };

export type Errors = { rmse: number | null, mae: number | null, r2: number | null, within_1_rmse: number | null, within_2_rmse: number | null, };

export type FeatureEffect = { feature: string, values: Array<Cell>,
/**
 * The mean prediction at each.
 */
means: Array<number | null>, };

/**
 * The rows that saved models, Predict and queries learn from. Scores always come from the training rows' fit.
 */
export type FinalFit = "all" | "training";

export type Finding = "fired" | "passed" | "skipped";

/**
 * How the training rows take turns at being scored.
 */
export type Folds = { "kind": "random", count?: number, } | { "kind": "column", column: string, } | { "kind": "group", column: string, count?: number, } | { "kind": "time", column: string, count?: number, } | { "kind": "none" };

export type GridEdge = { param: string, value: number,
/**
 * Whether the winner is the largest value tried, and not the smallest.
 */
is_largest: boolean,
/**
 * One or two allowed values beyond the edge, to try next.
 */
beyond: Array<Cell>, };

export type GridPoint = {
/**
 * Only the parameters that the grid varies.
 */
params: Record<string, unknown>, mean: number | null, sd: number | null, };

/**
 * Where a score would probably lie with no end of test rows.
 */
export type Interval = { metric: Metric, low: number, high: number, };

/**
 * A kind of model.
 */
export type Kind = "baseline" | "linear" | "tree" | "forest" | "boosting" | "kernel" | "knn" | "naive_bayes" | "svm" | "kernel_ridge" | "neural" | "auto";

/**
 * Adds a column's earlier values and its rolling means. What is `None` is chosen from the table.
 */
export type Lag = { column: string,
/**
 * The column of dates or numbers that puts the rows in order.
 */
time: string,
/**
 * The columns that tell one series from another.
 */
by?: OneOrMore<string>,
/**
 * How many periods ahead is forecast. No later value is used.
 */
horizon?: number,
/**
 * How many periods back each earlier value is.
 */
lags?: OneOrMore<number>,
/**
 * How many periods each rolling mean spans.
 */
means?: OneOrMore<number>,
/**
 * After how many periods the series repeats itself.
 */
season?: number, };

/**
 * The distance that kernel ridge has learnt, between rows of scaled features.
 */
export type LearntDistance = {
/**
 * Each feature's share of the distance's matrix, the largest first.
 */
features: Array<Weighted>,
/**
 * The directions that it stretches most. Empty for a diagonal distance.
 */
directions: Array<Direction>, };

/**
 * A network's loss after each epoch.
 */
export type LossCurves = {
/**
 * RMSE or log loss.
 */
metric: Metric, training: Array<number | null>,
/**
 * On the rows that early stopping held back. Empty without those.
 */
validation: Array<number | null>,
/**
 * The epoch whose weights are kept, from 1.
 */
kept: number, };

/**
 * A model that `auto` has tried.
 */
export type MemberReport = { name: string, kind: Kind,
/**
 * Those that make it an ordinary model.
 */
params: Record<string, unknown>,
/**
 * Its share of the blend, which may be 0.
 */
weight: number,
/**
 * `None` if the members were stated, and not searched for.
 */
cv: CrossValidation | null, };

/**
 * The score that picks a grid's winner and orders the models.
 */
export type Metric = "rmse" | "mae" | "r2" | "accuracy" | "balanced_accuracy" | "f1" | "auc" | "log_loss" | "cost";

export type ModelReport = { name: string, kind: Kind,
/**
 * In full, the grid's winner included.
 */
params: Record<string, unknown>, features: Array<string>, cv: CrossValidation | null,
/**
 * In the order of [`crate::ModelSpec::grid_points`]. Empty with no grid.
 */
grid: Array<GridPoint>,
/**
 * Where the grid's winner lies on its edge, so that a value beyond may do better.
 */
grid_edges: Array<GridEdge>,
/**
 * `None` for a kernel model: scoring a row against itself says nothing.
 */
train: Scores | null, test: Scores | null,
/**
 * At 95 %, for each of the test scores that has one.
 */
intervals: Array<Interval>,
/**
 * How many rows `test` is of, where that is not all the test rows.
 */
test_rows?: number | null,
/**
 * The probability from which it predicts the positive class, if it does not just take the likelier.
 */
threshold?: number | null,
/**
 * How its prediction intervals do on the test rows. It needs folds, whose errors give them.
 */
coverage?: Coverage | null,
/**
 * A forest's, with each training row predicted by the trees that did not draw it.
 */
oob: Scores | null,
/**
 * With two classes, the equation gives the log odds of the second. With more, see `class_equations`.
 */
intercept: number | null,
/**
 * Numbers, in the columns' own units. A category's are named `column=level`.
 */
coefficients: Record<string, number | null> | null,
/**
 * One for each class, where there are more than two.
 */
class_equations?: Array<ClassEquation>,
/**
 * How many trees there are to look at.
 */
trees: number,
/**
 * One for each query: a number, a class or null.
 */
predictions: Array<Cell>,
/**
 * For each query, its 90 % prediction interval. Empty for classes, and with no folds.
 */
ranges?: Array<[number, number] | null>,
/**
 * For each query, the probability of each class. Empty for regression.
 */
probabilities?: Array<Array<number> | null>,
/**
 * The fit to the training rows alone, binning included.
 */
fit_seconds: number,
/**
 * An `auto` model's, in the order in which they were tried.
 */
members?: Array<MemberReport>, distance?: LearntDistance | null, loss_curves?: LossCurves | null, words?: Array<TextWeights>, };

export type ModelSpec = { name?: string, kind: Exclude<Kind, "baseline">,
/**
 * Only what the user has stated.
 */
params?: Record<string, unknown>,
/**
 * A list of values for each parameter. It takes precedence over `params`.
 */
grid?: Record<string, Array<unknown>>, features?: Array<string>, seed?: number, };

/**
 * Something that the user should know, though the work went on.
 */
export type Notice = { code: string, message: string, alternative?: Alternative | null, };

export type OneOrMore<T> = T | Array<T>;

/**
 * What `kernelwood explain` prints.
 */
export type Overview = { model: string,
/**
 * The one whose probability is explained. Null for regression.
 */
class: Cell, metric: Metric,
/**
 * How much worse the metric gets when each feature is shuffled, the largest first.
 */
importance: Array<Share>,
/**
 * The partial dependence on the most important features.
 */
effects: Array<FeatureEffect>,
/**
 * The SHAP values of the row that was asked for.
 */
row: Shares | null,
/**
 * Empty for regression.
 */
calibration: Array<Reliability>, };

/**
 * Why a request could not be met, and what to do about it.
 */
export type Problem = {
/**
 * A stable `snake_case` name for programs.
 */
code: string,
/**
 * The cause, in whole sentences.
 */
message: string,
/**
 * What to do, in whole sentences.
 */
remedy: string, };

export type Progress = { stage: Stage,
/**
 * The file being read, the step being taken or the model being trained.
 */
subject: string,
/**
 * How much of the stage is done, from 0 to 1. Training is one stage for all the models.
 */
fraction: number, };

/**
 * Overrides of what the reader detects.
 */
export type ReadOptions = {
/**
 * A sheet of a workbook, or a file in a zip archive.
 */
sheet?: string,
/**
 * A space means any run of spaces and tabs.
 */
delimiter?: string, decimal?: string,
/**
 * Whether a number may have thousands marks. If not, they make its column text.
 */
thousands?: boolean,
/**
 * The same for currency and percent signs.
 */
signs?: boolean,
/**
 * A label of the Encoding Standard, such as `utf-8` or `windows-1252`.
 */
encoding?: string, header?: boolean,
/**
 * How many rows hold the names. Each column's are joined into one.
 */
header_rows?: number, names?: Array<string>,
/**
 * Lines above the table.
 */
skip?: number,
/**
 * Lines below the table, not counting blank ones.
 */
skip_end?: number,
/**
 * Whether a row with no values is a row all the same.
 */
keep_empty?: boolean,
/**
 * Whether a subtotal among the rows is a row all the same.
 */
keep_totals?: boolean,
/**
 * Words for a missing value, in place of the usual ones.
 */
missing?: Array<string>, types?: { [key in string]: ColumnType }, date_order?: DateOrder,
/**
 * The latest year that two digits stand for.
 */
last_year?: number,
/**
 * Whether a time with an offset is converted to UTC. If not, it keeps its clock time.
 */
utc?: boolean, };

/**
 * Deserialising validates, so a recipe that arrives in a message is sound.
 */
export type Recipe = { version: number, title?: string,
/**
 * Never empty. The first is the main table.
 */
sources: Array<Source>, steps?: Array<Step>, target: string, task?: Task,
/**
 * Of two classes, the one that precision, recall and F1 are about. `None` is 1, true or yes, or else the rarer.
 */
positive?: Cell,
/**
 * Whether an unstated positive class is the second in sorted order.
 */
positive_is_second?: boolean,
/**
 * `None` leaves the choice to the engine.
 */
features?: Array<string>, categorical?: Array<string>,
/**
 * Whether levels and classes that differ only in case, outer spaces or Unicode form are one.
 */
merge_spellings?: boolean,
/**
 * Whether models also get the calendar parts of a date or a time.
 */
date_parts?: boolean,
/**
 * Whether a category of many levels is encoded by the mean target of each.
 */
target_means?: boolean,
/**
 * The columns of free text, which are used through their words. `None` is those that look like it.
 */
text?: Array<string>,
/**
 * A column that says how much each row counts, in fitting and in scoring.
 */
weights?: string,
/**
 * It holds for every model that has no other scale of its own.
 */
target_scale?: TargetScale, costs?: Costs,
/**
 * The probability from which the positive class is predicted. `None` goes by the costs, or takes the likelier.
 */
threshold?: number,
/**
 * Whether each model's probabilities are calibrated on its out-of-fold predictions.
 */
calibrate?: boolean, final_fit?: FinalFit, seed?: number,
/**
 * `None` is the [usual one](Self::usual_metric).
 */
metric?: Metric, split?: Split,
/**
 * The split is made on the table after this many steps, so that rows which later steps drop move no others.
 */
split_after?: number, folds?: Folds,
/**
 * Without the baseline, which every run adds.
 */
models?: Array<ModelSpec>,
/**
 * Rows that every model predicts.
 */
queries?: Array<{ [key in string]: Cell }>, };

/**
 * About a tenth of the rows, whose probabilities are next to each other.
 */
export type Reliability = { rows: number,
/**
 * Their mean probability.
 */
predicted: number,
/**
 * The share of them for which it came true.
 */
observed: number, };

export type Remedy = {
/**
 * A few words for a button.
 */
label: string, change: Change, };

export type Report = { version: number, title: string, rows: RowCounts, steps: Array<StepReport>, task: Task, target: string,
/**
 * Sorted. Empty for regression.
 */
classes?: Array<Cell>,
/**
 * Of two classes, the one that F1 is about.
 */
positive?: Cell | null, metric: Metric, features: Array<string>,
/**
 * The recipe's, for the models' `predictions`.
 */
queries?: Array<{ [key in string]: Cell }>,
/**
 * The baseline, then the recipe's models in order.
 */
models: Array<ModelReport>,
/**
 * Only with a time split, and a target of numbers.
 */
seasonal_baseline?: SeasonalBaseline | null,
/**
 * Those of the checks that have fired come last.
 */
notices: Array<Notice>,
/**
 * Empty until the last model has finished.
 */
checks: Array<Check>, seconds: number,
/**
 * The part of `seconds` that the checks took.
 */
check_seconds: number,
/**
 * A hash of the row counts, scores and predictions, the same on every machine.
 */
digest: string, };

export type RowCounts = { read: number,
/**
 * The training and the test rows, which all have a target.
 */
used: number, train: number, test: number, };

/**
 * The forecast to beat: each test row gets the latest value that was known from the same point of the season.
 */
export type SeasonalBaseline = {
/**
 * In periods. With 1, it is the last known value.
 */
season: number,
/**
 * The same in words, such as `24 hours`.
 */
season_span: string,
/**
 * How far ahead each test row is forecast, in words. `None` if all are forecast from the training rows' end.
 */
horizon_span: string | null, test: Errors, };

export type Share = { feature: string,
/**
 * The other feature of a pair, or the row's cell.
 */
detail: string, amount: number,
/**
 * The standard deviation over the shuffles.
 */
spread: number, };

/**
 * Amounts by feature or pair of features, the largest first.
 */
export type Shares = { shares: Array<Share>,
/**
 * How many rows they were measured on, or compared with.
 */
rows: number,
/**
 * The score that shuffling worsens.
 */
metric: Metric | null,
/**
 * What the amounts start from: the score before shuffling, the mean prediction, or the predictions' deviation.
 */
base: number,
/**
 * For contributions: the row, from 1, its target as written, and its prediction. A new row has the class
 * that is explained in place of its target.
 */
row: number, actual: string, prediction: number,
/**
 * Whether contributions are to the score that boosting turns into a probability.
 */
is_of_score: boolean,
/**
 * Whether contributions are estimates, though they add up all the same.
 */
is_sampled: boolean,
/**
 * Whether the row is a new one, which is compared with other new rows or a typical one.
 */
is_new: boolean, };

export type Source = { name?: string,
/**
 * Never empty. Stacked by column name.
 */
files: Array<string>, read?: ReadOptions, };

/**
 * Which rows are held back for the test.
 */
export type Split = { "kind": "random", test?: number, } | { "kind": "spark", weights: Array<number>, test_part: number, } | { "kind": "column", column: string, test_values: Array<Cell>, } | { "kind": "group", column: string, test?: number, } | { "kind": "time", column: string, test?: number, } | { "kind": "none" };

export type Stage = "unpacking" | "reading" | "preparing" | "training" | "scoring" | "checking" | "explaining";

/**
 * A column that a step makes takes the place of one with its name, or else comes last.
 */
export type Step = { "op": "join", source: string,
/**
 * Each key's name in the table so far, and in the other source.
 */
on: OneOrMore<string> | Record<string, string>, keep_unmatched?: boolean, } | { "op": "unpack", column: string, by: string, into: Record<string, number>, } | { "op": "missing", codes: Record<string, OneOrMore<Cell>>, } | { "op": "drop_missing",
/**
 * `None` is all of them.
 */
columns?: OneOrMore<string>, } | { "op": "drop_repeats",
/**
 * `None` is all of them.
 */
columns?: OneOrMore<string>, } | { "op": "replace", columns: OneOrMore<string>, values: Record<string, Cell>, } | { "op": "fill", columns: OneOrMore<string>, value: Cell, } | { "op": "derive", name: string, sql: string, sql_version?: 1, } | { "op": "filter", sql: string, sql_version?: 1, } | { "op": "date_parts", column: string, parts: OneOrMore<DatePart>, } | { "op": "lag" } & Lag | { "op": "select", columns: OneOrMore<string>, } | { "op": "rename", names: Record<string, string>, } | { "op": "sample", rows: number, } | { "op": "sql", sql: string, sql_version?: 1, };

export type StepReport = { op: string, rows_in: number, rows_out: number, };

export type Summary = { rows: number, columns: Array<ColumnSummary>,
/**
 * The first five rows.
 */
head: Array<Array<Cell>>,
/**
 * The last five rows.
 */
tail: Array<Array<Cell>>,
/**
 * Of the first file.
 */
dialect: Dialect,
/**
 * A hash of the parsed cells, which does not depend on the dialect.
 */
fingerprint: string, notices: Array<Notice>, };

export type TargetScale = "none" | "log" | "log_median";

export type Task = "regression" | "classification";

/**
 * The words and pairs of words of a column of text that weigh most.
 */
export type TextWeights = { column: string,
/**
 * The index of the class that positive weights point to. `None` for numbers.
 */
class: number | null, words: Array<Weighted>, };

export type Weighted = { name: string, weight: number, };
