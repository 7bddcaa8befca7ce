//! Columns of numbers that a few words have turned into text.

use kernelwood_read::Spelling;
use kernelwood_schema::text::{counted, quoted, some_of};
use kernelwood_schema::{ColumnType, Step, StrayWords, Suggestion};
use kernelwood_table::Distinct;

const MOST_WORDS: usize = 10;

pub struct Found {
    name: String,
    words: Vec<String>,
    rows: usize,
}

/// There must be at least `ratio` numbers for each word.
pub fn find(name: &str, distinct: &Distinct, spelling: &Spelling, ratio: usize) -> Option<Found> {
    if spelling.is_text_by_choice {
        return None;
    }
    let mut texts = distinct.values.texts();
    let numbers = spelling.typed_as(ColumnType::Number, &texts);
    let (mut words, mut rows, mut rows_of_numbers) = (Vec::new(), 0, 0);
    for (index, (text, number)) in texts.iter_mut().zip(numbers.numbers()).enumerate() {
        match text.take_if(|_| number.is_nan()) {
            Some(_) if words.len() == MOST_WORDS => return None,
            Some(word) => (words.push(word.to_owned()), rows += distinct.rows_with(index)).0,
            None => rows_of_numbers += if number.is_nan() { 0 } else { distinct.rows_with(index) },
        }
    }
    // Codes with leading zeros would be text all the same.
    let would_be_numbers = || spelling.typed(&texts).kind().is_numeric();
    (rows > 0 && rows_of_numbers >= (ratio * rows).max(1) && would_be_numbers()).then(|| Found {
        name: name.to_owned(),
        words,
        rows,
    })
}

pub fn stray_words(distinct: &Distinct, spelling: &Spelling) -> Option<StrayWords> {
    find("", distinct, spelling, 0).map(|Found { words, rows, .. }| StrayWords { words, rows })
}

/// Columns with the same words go together, since a wide table may have a thousand.
pub fn suggest(mut found: Vec<Found>) -> Vec<Suggestion> {
    found.sort_by(|a, b| a.words.cmp(&b.words));
    let of_group = |group: &[Found]| {
        let words = some_of(group[0].words.iter().map(|word| &**word));
        let cells = counted(group.iter().map(|it| it.rows).sum(), "cell");
        let codes = |it: &Found| (it.name.clone(), it.words.iter().map(|word| word.as_str().into()).collect());
        let (finding, evidence) = match group {
            [only] => (
                format!("{} is numbers but for {words}.", quoted(&only.name)),
                format!("Because of {cells}, it was read as text."),
            ),
            _ => (
                format!("{} are numbers but for {words}.", counted(group.len(), "column")),
                format!("Because of {cells}, {} were read as text.", some_of(group.iter().map(|it| &*it.name))),
            ),
        };
        let step = Step::Missing { codes: group.iter().map(codes).collect() };
        Suggestion { finding, evidence, action: "Make the words missing".to_owned(), step }
    };
    found.chunk_by(|a, b| a.words == b.words).map(of_group).collect()
}
