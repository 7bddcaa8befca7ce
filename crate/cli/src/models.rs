//! Saving models, and the `predict` and `forecast` commands.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use kernelwood_engine::Result;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{
    ForecastAsk, ModelRef, Notice, OutputColumns, PredictAsk, Problem, Recipe, Report, Request, Response, Source,
    model_file_name,
};

use crate::arguments::Arguments;
use crate::{Engine, Failure, json, print, say, tell, write_csv};

pub fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))
}

pub fn save(engine: &Engine, recipe: &Recipe, report: &Report, folder: &Path) -> Result<()> {
    let mut taken = HashSet::new();
    for name in report.models.iter().map(|model| &model.name) {
        let ask = |about| {
            let model = ModelRef::Trained { recipe: Box::new(recipe.clone()), name: name.clone() };
            engine.ask(&Request::Predict { model, about })
        };
        let (Response::ModelCard(card), Response::Bytes(bytes)) = (ask(PredictAsk::Card)?, ask(PredictAsk::Save)?)
        else {
            unreachable!("a card and bytes were asked for")
        };
        // Two names may give one file name, and some systems don't tell upper from lower case.
        let mut names = [name.clone()].into_iter().chain((2..).map(|number| format!("{number} {name}")));
        let file = names.find(|name| taken.insert(model_file_name(name).to_lowercase())).unwrap_or_default();
        let path = folder.join(model_file_name(&file));
        // So that a full disk doesn't spoil the model that was there before.
        let partial = path.with_extension("kwmodel.part");
        std::fs::write(&partial, bytes)
            .and_then(|()| std::fs::rename(&partial, &path))
            .inspect_err(|_| drop(std::fs::remove_file(&partial)))
            .map_err(|error| unwritable(&path, &error))?;
        let said = card.disclosures().into_iter().map(|it| format!("{}: {it}", path.display()));
        let renamed = (file != *name).then(|| format!("The model {} is saved as {}.", quoted(name), path.display()));
        tell(&said.chain(renamed).map(|message| Notice::new("saved_model", message)).collect::<Vec<_>>());
    }
    Ok(())
}

fn unwritable(path: &Path, error: &io::Error) -> Problem {
    let message = format!("{} could not be written: {error}.", path.display());
    Problem::new("unwritable_file", message, "Give --save a folder that you may write in, with room to spare.")
}

pub fn predict(
    arguments: &Arguments,
    model: &Path,
    source: &Source,
    output: &OutputColumns,
) -> std::result::Result<(), Failure> {
    let (engine, model) = (Engine::new(arguments, None)?, ModelRef::File(model.to_string_lossy().into_owned()));
    let ask = |about| engine.ask(&Request::Predict { model: model.clone(), about });
    for index in 0.. {
        let Response::PredictedPiece(piece) =
            ask(PredictAsk::Piece { source: source.clone(), output: output.clone(), index })?
        else {
            unreachable!("a piece was asked for")
        };
        write_csv(&piece.csv)?;
        if index + 1 >= piece.pieces {
            break;
        }
    }
    let Response::PredictionSummary(summary) = ask(PredictAsk::Summary { source: source.clone() })? else {
        unreachable!("a summary was asked for")
    };
    if arguments.json {
        say(&json(serde_json::to_string_pretty(&summary)));
    } else {
        tell(&[&summary.notices[..], &summary.warnings()].concat());
        say(&print::predicted(&summary));
    }
    Ok(())
}

pub fn forecast(arguments: &Arguments, model: &Path, ask: ForecastAsk) -> std::result::Result<(), Failure> {
    let (model, about) = (ModelRef::File(model.to_string_lossy().into_owned()), PredictAsk::Forecast(ask));
    let Response::Forecast(forecast) = Engine::new(arguments, None)?.ask(&Request::Predict { model, about })? else {
        unreachable!("a forecast was asked for")
    };
    tell(&forecast.notices);
    write_csv(&forecast.csv)
}
