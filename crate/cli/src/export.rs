//! The `export` command.

use kernelwood_export::{Target, export};
use kernelwood_schema::{Notice, Recipe, Request, Response};

use crate::arguments::Form;
use crate::{Engine, Failure, tell, write_csv, write_line};

const ROWS_AT_ONCE: usize = 1 << 18;

pub fn print(engine: &Engine, recipe: &Recipe, form: Form) -> Result<(), Failure> {
    let target = match form {
        Form::Pyspark => Target::PySpark,
        Form::Sklearn | Form::Notebook => Target::ScikitLearn,
        Form::Split => return print_split(engine, recipe),
    };
    let Response::Blueprint(blueprint) = engine.ask(&Request::Blueprint { recipe: recipe.clone() })? else {
        unreachable!("a blueprint was asked for")
    };
    let script = export(recipe, &blueprint, target);
    tell(&script.notes.iter().map(|note| Notice::new("no_equal", note)).collect::<Vec<_>>());
    write_line(if form == Form::Notebook { script.notebook() } else { script.text() }.trim_end())
}

fn print_split(engine: &Engine, recipe: &Recipe) -> Result<(), Failure> {
    let Response::Outline(outline) = engine.ask(&Request::Outline { table: recipe.preparation().into() })? else {
        unreachable!("an outline was asked for")
    };
    for start in (0..outline.rows.max(1)).step_by(ROWS_AT_ONCE) {
        let request = Request::SplitCsv { recipe: recipe.clone(), start, count: ROWS_AT_ONCE };
        let Response::Text(text) = engine.ask(&request)? else { unreachable!("text was asked for") };
        write_csv(&text)?;
    }
    Ok(())
}
