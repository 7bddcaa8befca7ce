//! What the view needs to know of each kind of term.

use kernelwood_charts::text::number::magnitude;
use kernelwood_schema::{ColumnHead, ColumnType, EARTH_RADIUS_KM, Kernel, Term, TermKind};

pub fn label(kind: TermKind) -> &'static str {
    match kind {
        TermKind::Distance => "Distance",
        TermKind::Date => "Date",
        TermKind::Hour => "Hour",
        TermKind::Number => "Number",
    }
}

/// A date or a flag would work as a number too, but is not offered as one.
pub fn suits(kind: TermKind, column: &ColumnHead) -> bool {
    kind.suits(column.kind) && (kind != TermKind::Number || column.kind.is_numeric())
}

/// A term on the likeliest of `columns`, with the usual settings.
pub fn new_term<'a>(kind: TermKind, columns: impl IntoIterator<Item = &'a ColumnHead>) -> Option<Term> {
    let mut suited: Vec<&ColumnHead> = columns.into_iter().filter(|column| suits(kind, column)).collect();
    suited.sort_by_key(|column| {
        (column.kind.is_numeric(), (column.kind == ColumnType::Integer) != (kind == TermKind::Hour))
    });
    let (column, period) = (suited.first()?.name.clone(), kind.usual_period());
    Some(match kind {
        TermKind::Distance => Term::Distance {
            latitude: column,
            longitude: suited.get(1)?.name.clone(),
            width: 100.0,
            radius_km: EARTH_RADIUS_KM,
        },
        TermKind::Date => Term::Date { column, width: 15.0, period },
        TermKind::Hour => Term::Hour { column, width: 2.0, period },
        TermKind::Number => Term::Number { column, width: 1.0, period },
    })
}

pub fn first(terms: &[Term], kind: TermKind) -> Option<&Term> {
    terms.iter().find(|term| term.kind() == kind)
}

pub fn has_clock(terms: &[Term]) -> bool {
    first(terms, TermKind::Date).or(first(terms, TermKind::Hour)).is_some()
}

/// The terms with one width for all, for questions to which widths make no difference.
pub fn shapes(terms: &[Term]) -> Vec<Term> {
    terms.iter().map(|term| term.with_width(1.0)).collect()
}

/// The future is hidden wherever a date tells what it is. By the hour alone, every evening would be the future.
pub fn proposed(terms: Vec<Term>) -> Option<Kernel> {
    (!terms.is_empty()).then(|| Kernel { past_only: first(&terms, TermKind::Date).is_some(), terms })
}

/// The round widths that a slider steps through, for a column whose values are `span` apart at most.
pub fn ladder(term: &Term, span: f64) -> Vec<f64> {
    const RUNGS: [u8; 22] = [10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90];
    let span = term.period().unwrap_or(span);
    let span = if (1e-200..1e200).contains(&span) { span } else { 1.0 };
    let (least, most) = match term.kind() {
        TermKind::Date => (0.5, span.max(30.0)),
        TermKind::Hour => (0.1, span.max(24.0)),
        TermKind::Distance | TermKind::Number => (span / 500.0, span * 2.0),
    };
    let decade =
        |power: i32| RUNGS.into_iter().filter_map(move |rung| format!("{rung}e{}", power - 1).parse::<f64>().ok());
    (magnitude(least)..=magnitude(most)).flat_map(decade).filter(|width| (least..=most).contains(width)).collect()
}

pub fn nearest_rung(ladder: &[f64], width: f64) -> usize {
    let off = |rung: &usize| (ladder[*rung] / width).ln().abs();
    (0..ladder.len()).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slider_has_round_widths_that_suit_its_column() {
        let number = Term::Number { column: "x".to_owned(), width: 1.0, period: None };
        let rungs = ladder(&number, 1500.0);
        assert_eq!((rungs[0], rungs[rungs.len() - 1]), (3.0, 3000.0));
        assert!(rungs.is_sorted_by(|a, b| a < b));
        assert_eq!([101.0, 1e-9, 1e9].map(|width| rungs[nearest_rung(&rungs, width)]), [100.0, 3.0, 3000.0]);
        for span in [0.0, f64::INFINITY, 1e-30] {
            assert!(ladder(&number, span).len() > 60);
        }
    }
}
