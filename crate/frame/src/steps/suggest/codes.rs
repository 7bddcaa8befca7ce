//! Codes such as 9999 and -999, which stand for a missing value and lie far from the other values.

use kernelwood_schema::text::{counted, exact, quoted, some_of};
use kernelwood_schema::{Notice, Step, Suggestion, json_number};
use kernelwood_table::{Column, Host, Result};

pub struct Found {
    name: String,
    codes: Vec<f64>,
    rows: usize,
    /// The least and greatest of the other values.
    others: (f64, f64),
}

/// `99`, `-9`, `999.9`, `-9999.99`, `97`, `9998`, `888`, and the ends of programs' own ranges.
fn looks_like_code(value: f64) -> bool {
    let digits: String = exact(value.abs()).chars().filter(|digit| *digit != '.').collect();
    let is_nines = digits.len() >= 2 && digits.bytes().all(|digit| digit == b'9') && value.abs() > 9.0;
    let is_repeated =
        digits.len() >= 3 && value.fract() == 0.0 && ["7", "8"].iter().any(|it| digits == it.repeat(digits.len()));
    let is_near_nines = value.fract() == 0.0 && digits.len() > 1 && matches!(digits.trim_start_matches('9'), "7" | "8");
    is_nines
        || is_near_nines
        || value == -9.0
        || is_repeated
        || value.abs() >= 1e30
        || [-32_768.0, 32_767.0, 65_535.0, -2_147_483_648.0, 2_147_483_647.0].contains(&value)
}

pub fn find(name: &str, column: &Column, host: &dyn Host) -> Result<Option<Found>> {
    const MOST_CODES: usize = 4;
    let (mut codes, mut found) = (Vec::new(), None);
    let mut others = column.range(host)?;
    while codes.len() < MOST_CODES {
        let before = codes.len();
        codes.extend([others.0, others.1].into_iter().filter(|end| end.is_finite() && looks_like_code(*end)));
        if codes.len() == before {
            break;
        }
        let (inner, _) = range_without(column, &codes, host)?;
        // A code is nearer to none of the others than they are wide, or for 99 and the like, than twice that.
        let is_far = |code: &f64| {
            let distance = (inner.0 - code).max(code - inner.1);
            // The only value below 0 needs less.
            let is_small = code.abs() < 100.0 && !(*code < 0.0 && inner.0 >= 0.0);
            inner.0 < inner.1 && distance > (inner.1 - inner.0) * if is_small { 2.0 } else { 0.5 }
        };
        let far: Vec<f64> = codes.iter().copied().filter(is_far).collect();
        if !far.is_empty() {
            let (others, rows) = range_without(column, &far, host)?;
            found = Some(Found { name: name.to_owned(), codes: far, rows, others });
        }
        others = inner;
    }
    Ok(found)
}

/// The range of the other values, and how many rows have one of the codes.
fn range_without(column: &Column, codes: &[f64], host: &dyn Host) -> Result<((f64, f64), usize)> {
    let (mut range, mut rows) = ((f64::INFINITY, f64::NEG_INFINITY), 0);
    column.visit_present(host, |value| match codes.contains(&value) {
        true => rows += 1,
        false => range = (range.0.min(value), range.1.max(value)),
    })?;
    Ok((range, rows))
}

/// For those who never see the suggestions.
pub fn code_notice(name: &str, column: &Column, host: &dyn Host) -> Result<Option<Notice>> {
    let suggestion = suggest(Vec::from_iter(find(name, column, host)?)).pop();
    Ok(suggestion.map(|Suggestion { finding, evidence, .. }| {
        Notice::new("missing_code", format!("{finding} {evidence} If so, make it missing in a step (missing)."))
    }))
}

/// One for each column, and before them one for all, if there are several.
pub fn suggest(found: Vec<Found>) -> Vec<Suggestion> {
    let step = |found: &[Found]| {
        let codes = |it: &Found| (it.name.clone(), it.codes.iter().copied().map(json_number).collect());
        Step::Missing { codes: found.iter().map(codes).collect() }
    };
    let spelt = |it: &Found| it.codes.iter().map(|code| exact(*code)).collect::<Vec<_>>().join(" and ");
    let one = |it: &Found| Suggestion {
        finding: format!("In {}, {} may stand for missing.", quoted(&it.name), spelt(it)),
        evidence: format!(
            "That is {}. The others run from {} to {}.",
            counted(it.rows, "row"),
            exact(it.others.0),
            exact(it.others.1)
        ),
        action: "Make it missing".to_owned(),
        step: step(std::slice::from_ref(it)),
    };
    let all = (found.len() > 1).then(|| Suggestion {
        finding: format!("{} have a code far from their other values.", counted(found.len(), "column")),
        evidence: format!("They are {}.", some_of(found.iter().map(|it| &*it.name))),
        action: "Make them all missing".to_owned(),
        step: step(&found),
    });
    all.into_iter().chain(found.iter().map(one)).collect()
}
