//! Puts a script together, as a file or a notebook.

use kernelwood_schema::Pairs;
use serde_json::{Value, json};

use crate::library::extract;
use crate::python::{Py, call, code, dict, list, long_text, number, text};
use crate::steps::{FEWER_ROWS, has_sample};
use crate::{Target, Writer};

const SPARK_INTRO: &str = "A Kernelwood recipe in PySpark. It prints the rows and the models' scores as JSON.

    spark-submit THIS_FILE FOLDER [--split FILE]

FOLDER holds the data files. It may be local, or start with hdfs:// or s3a://. FILE is Kernelwood's split and folds,
for scores on the very same rows. It needs Spark 4 and NumPy.";

const PANDAS_INTRO: &str = "A Kernelwood recipe in scikit-learn. It prints the rows and the models' scores as JSON.

    python THIS_FILE FOLDER [--split FILE]

FOLDER holds the data files. FILE is Kernelwood's split and folds, for scores on the very same rows. It needs
Python 3.11, pandas 3 and scikit-learn 1.8, or later ones.";

const NOTEBOOK_INTRO: &str = "# A Kernelwood recipe in scikit-learn

Run all cells, with the data files beside this notebook. It needs Python 3.11, pandas 3 and scikit-learn 1.8, or later \
ones. The recipe starts after the helpers.";

const SCRIPT_END: &str = "if __name__ == \"__main__\":
    arguments = command_line(__doc__)
    print_report(run(arguments.folder, arguments.split), NOTES)
";

const NOTEBOOK_END: &str = "FOLDER = \".\"
SPLIT_FILE = None  # Kernelwood's split and folds, for scores on the very same rows.

report = run(FOLDER, SPLIT_FILE)
print_report(report, NOTES)
";

const NOTEBOOK_TABLE: &str =
    "pd.DataFrame({model[\"name\"]: model[\"test\"] or model[\"train\"] for model in report[\"models\"]}).T\n";

#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    /// What the target has no equal for. The script holds them too, and so does the report that it prints.
    pub notes: Vec<String>,
    target: Target,
    /// The title and the notes.
    head: String,
    /// Each with its heading.
    sections: Vec<(&'static str, String)>,
}

impl Writer<'_> {
    pub fn script(mut self) -> Script {
        let seed = number(self.recipe.seed).after("SEED = ").lines(0);
        let sections = vec![
            ("Reading", self.sources()),
            ("Preparing", self.steps()),
            ("The split and the folds", format!("{seed}\n\n{}", self.division())),
            ("The models", self.models()),
            ("Running it", self.run()),
        ];
        let notes = list(self.notes.iter().map(|note| long_text(note))).after("NOTES = ").lines(0);
        let title = text(self.recipe.shown_title()).after("TITLE = ").lines(0);
        let head = format!("{title}\n# Where this differs from Kernelwood.\n{notes}");
        Script { notes: self.notes, target: self.target, head, sections }
    }

    fn run(&mut self) -> String {
        let (load, target) = (self.loader(0), text(&self.recipe.target).flat());
        let (start, count, rows) = match self.is_spark() {
            true => ("    start_spark(TITLE)\n", "table.count()", format!("rows.filter(col({target}).isNotNull())")),
            false => ("", "len(table)", format!("rows[rows[{target}].notna()]")),
        };
        let preparing = [
            format!("split, table = read_split(split_file), {load}(folder)"),
            "rows = prepare(table, folder, split)".to_owned(),
        ];
        let respelt = |(name, pairs): &(String, Pairs<String>)| {
            (text(name), dict(pairs.iter().map(|(old, new)| (text(old), text(new)))))
        };
        let respellings = &self.blueprint.respellings;
        let merging = (!respellings.is_empty())
            .then(|| call("respelt", [code("rows"), dict(respellings.iter().map(respelt))]).after("rows = "));
        let weighting = self.with_weights().map(|it| it.after("rows = "));
        let periods = self.with_periods().map(|it| it.after("rows = "));
        let last = match (self.fits_again(), &periods) {
            (false, _) => "",
            (true, None) => ", final=rows",
            (true, Some(_)) => ", final=warmed_up(rows)",
        };
        let ending = [
            "train, test = divide(rows) if split is None else divide_as_listed(rows, split)".to_owned(),
            format!("return report_of(ANALYSIS, {count}, train, test{last})"),
        ];
        let choosing = [merging, weighting, Some(code(format!("rows = {rows}"))), periods].into_iter().flatten();
        let body: String =
            preparing.into_iter().map(code).chain(choosing).chain(ending.map(code)).map(|line| line.lines(1)).collect();
        format!("def run(folder: str, split_file: str | None = None) -> Json:\n{start}{body}")
    }

    fn with_weights(&mut self) -> Option<Py> {
        let name = self.recipe.weights.as_ref()?;
        let has_idle_rows = self.blueprint.plan.rows.used < self.blueprint.prepared_rows;
        if has_idle_rows && has_sample(&self.recipe.steps) {
            self.note(format!("{FEWER_ROWS}, so the weights may have another mean."));
        }
        Some(call("with_weights", [code("rows"), text(name)]))
    }
}

impl Script {
    pub fn text(&self) -> String {
        let section = |(heading, code): &(&str, String)| format!("# --- {heading} ---\n\n\n{code}\n\n");
        let own = self.sections.iter().map(section).collect::<String>() + SCRIPT_END;
        let library = extract(self.target, &own);
        let intro = if self.target == Target::PySpark { SPARK_INTRO } else { PANDAS_INTRO };
        format!(
            "\"\"\"{intro}\n\nThe recipe starts at \"--- Reading ---\", after the helpers.\n\"\"\"\n\n{}\n{}\n\n{}{own}",
            library.imports,
            self.head,
            section(&("Helpers", library.definitions)),
        )
    }

    /// For Jupyter.
    pub fn notebook(&self) -> String {
        let ends = [NOTEBOOK_END, NOTEBOOK_TABLE];
        let library = extract(self.target, &self.sections.iter().map(|it| &*it.1).chain(ends).collect::<String>());
        let mut cells = vec![("markdown", NOTEBOOK_INTRO.to_owned()), ("code", self.head.clone())];
        let helpers = ("Helpers", format!("{}\n\n{}", library.imports, library.definitions));
        for (heading, code) in [&helpers].into_iter().chain(&self.sections) {
            cells.extend([("markdown", format!("## {heading}")), ("code", code.clone())]);
        }
        cells.extend(ends.map(|code| ("code", code.to_owned())));
        let cell = |(place, (kind, source)): (usize, &(&str, String))| {
            let lines: Vec<_> = source.trim_end().split_inclusive('\n').collect();
            let mut cell = json!({"cell_type": kind, "id": format!("cell-{place}"), "metadata": {}, "source": lines});
            if *kind == "code" {
                (cell["execution_count"], cell["outputs"]) = (Value::Null, json!([]));
            }
            cell
        };
        let notebook = json!({
            "cells": cells.iter().enumerate().map(cell).collect::<Vec<_>>(),
            "metadata": {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}},
            "nbformat": 4,
            "nbformat_minor": 5,
        });
        format!("{notebook:#}\n")
    }
}
