//! Reads the form of a competition's sample submission: which columns say what row it is, and which hold the answer.

use kernelwood_read::Table;
use kernelwood_schema::text::{cell_text, counted, quoted, some_of};
use kernelwood_schema::{Cell, ModelCard, Problem, Submitted};
use kernelwood_table::{Host, Result};

use super::model_file::Portable;
use super::output::{Output, Part};

/// The first rows of a sample show its form.
const ROWS_READ: usize = 1000;
const OPPOSITES: [[&str; 2]; 2] = [["false", "true"], ["0", "1"]];

impl Output {
    /// `file` is the one that is predicted. `submit` overrules the sample's cells.
    pub fn like(
        model: &Portable,
        sample: &Table,
        file: &Table,
        submit: Option<Submitted>,
        host: &dyn Host,
    ) -> Result<Self> {
        let (card, mut kept) = (&model.header.card, [Vec::new(), Vec::new()]);
        let names: Vec<&String> = sample.summary().columns.iter().map(|column| &column.name).collect();
        let is_alike = |a: &str, b: &str| a.to_lowercase() == b.to_lowercase();
        let in_file = |name: &str| {
            let own = || file.summary().columns.iter().map(|column| &column.name);
            own()
                .find(|own| *own == name)
                .or_else(|| own().find(|own| is_alike(own, name)))
                .filter(|_| !is_alike(name, &card.target))
        };
        let (mut answers, mut ids): (Vec<&String>, Vec<&String>) =
            names.iter().partition(|name| in_file(name).is_none());
        kept[0] = ids.iter().filter_map(|name| in_file(name)).cloned().collect();
        // A sample may number the rows of a file that has no ids.
        if kept[0].is_empty() && answers.len() > 1 && *answers[0] != card.target && class_of(card, answers[0]).is_none()
        {
            if sample.rows() != file.rows() {
                let (id, own, other) = (quoted(answers[0]), counted(sample.rows(), "row"), counted(file.rows(), "row"));
                return Err(unlike(format!("The file has no {id}, and has {other} where the sample has {own}.")));
            }
            ids.push(answers.remove(0));
            kept[1].push(ids[0].clone());
        }
        let part = |name: &String| match (ids.iter().position(|id| *id == name), answers.len()) {
            (Some(place), _) => Ok(Part::Kept(place)),
            (None, 1) => {
                let cells = sample.written(&[sample.position(name)?], 0..sample.rows().min(ROWS_READ), host)?.remove(0);
                Ok(answer(model, &Vec::from_iter(cells.iter().map(cell_text).filter(|text| !text.is_empty())), submit))
            }
            (None, _) => class_of(card, name).map(Part::Probability).ok_or_else(|| {
                let asked = some_of(answers.iter().map(|name| name.as_str()));
                unlike(format!("The sample asks for {asked}, and the model predicts only {}.", quoted(&card.target)))
            }),
        };
        if answers.is_empty() {
            return Err(unlike(
                "The file has all of the sample's columns, so none is left for the prediction.".to_owned(),
            ));
        }
        let columns = names.iter().map(|name| Ok((String::clone(name), part(name)?))).collect::<Result<_>>()?;
        Ok(Self { columns, kept, level: None })
    }
}

fn unlike(message: String) -> Problem {
    Problem::new("unlike_sample", message, "Use the sample that belongs to this file, or choose the columns yourself.")
}

/// The class that a column is named for, as `cat` or `Status_cat` is. The longest name that fits wins.
fn class_of(card: &ModelCard, column: &str) -> Option<usize> {
    let fits =
        |name: &String| column.strip_suffix(name.as_str()).is_some_and(|rest| !rest.ends_with(char::is_alphanumeric));
    card.classes
        .iter()
        .map(cell_text)
        .enumerate()
        .filter(|(_, name)| fits(name))
        .max_by_key(|(_, name)| name.len())
        .map(|it| it.0)
}

/// With two classes, numbers that are none of them ask for a probability.
fn answer(model: &Portable, cells: &[String], submit: Option<Submitted>) -> Part {
    let classes = &model.header.card.classes;
    let spellings = cells.first().and_then(|cell| truth_words(cell)).filter(|_| classes.iter().all(Cell::is_boolean));
    let spellings = spellings
        .filter(|_| classes.len() == 2)
        .map_or_else(|| classes.clone(), |words| words.map(Cell::from).to_vec());
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    let is_other_number = |cell: &String| {
        number(cell).is_some_and(|own| spellings.iter().all(|class| number(&cell_text(class)) != Some(own)))
    };
    match (model.decider.positive(), submit) {
        _ if classes.is_empty() => Part::Prediction,
        (Some(positive), Some(Submitted::Probability)) => Part::Probability(positive),
        (Some(positive), None) if cells.iter().any(is_other_number) => Part::Probability(positive),
        _ => Part::Class(spellings),
    }
}

/// False and true, in the words and the case of one of them.
fn truth_words(cell: &str) -> Option<[String; 2]> {
    let pair = OPPOSITES.iter().find(|pair| pair.contains(&&*cell.to_lowercase()))?;
    Some(pair.map(|word| match () {
        () if cell == cell.to_lowercase() => word.to_owned(),
        () if cell == cell.to_uppercase() => word.to_uppercase(),
        () => word[..1].to_uppercase() + &word[1..],
    }))
}
