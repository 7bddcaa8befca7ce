//! What a link gives away, in words.

use kernelwood_schema::text::{cell_text, counted, some_of};
use kernelwood_share::Claim;
use kernelwood_share::link::Link;

pub fn reveals(link: &Link, has_own_files: bool) -> Vec<String> {
    let Claim { recipe, notes, results, seal, student, .. } = &link.claim;
    let files = some_of(recipe.sources.iter().flat_map(|source| &source.files).map(String::as_str));
    let features =
        recipe.features.as_ref().map_or("any features that it lists".to_owned(), |all| counted(all.len(), "feature"));
    let mut lines = vec![
        match (seal.is_some(), student.is_empty(), notes.is_empty()) {
            (true, ..) => "The title, your instructions, and a fingerprint of the test rows.",
            (_, false, true) => "The title and your name.",
            (_, false, false) => "The title, your name and your notes.",
            (_, true, true) => "The title.",
            (_, true, false) => "The title and your notes.",
        }
        .to_owned(),
        format!("Of {files}: the name, how many rows and columns there are, and a fingerprint of the cells."),
        format!(
            "The recipe: the names of the target and of {features}, and every setting, with any value typed in it."
        ),
    ];
    lines.extend(
        (!recipe.steps.is_empty()).then(|| {
            format!("Its {}, with the columns and values that they name.", counted(recipe.steps.len(), "step"))
        }),
    );
    if !recipe.queries.is_empty() {
        lines.push(format!(
            "Its queries{}.",
            if results.is_some() { ", and what each model predicts for them" } else { "" }
        ));
    }
    lines.extend(results.as_ref().map(|results| match &results.classes[..] {
        [] => "The models’ scores and times, and histograms of their errors with the median and the largest.".to_owned(),
        classes => {
            let names: Vec<_> = classes.iter().map(cell_text).collect();
            let names = some_of(names.iter().map(String::as_str));
            format!("The models’ scores and times, the classes ({names}), and how many rows of each were predicted as which.")
        }
    }));
    lines.push(match (&link.files[..], has_own_files) {
        ([], true) => "No rows.".to_owned(),
        ([], false) => "No rows: every Kernelwood has this data.".to_owned(),
        (files, _) => format!(
            "Every row and column of {}, also those that no model uses.",
            some_of(files.iter().map(|file| &*file.0))
        ),
    });
    lines
}
