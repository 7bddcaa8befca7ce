//! A linear model as its equation.

use kernelwood_charts::text::number::rounded;
use kernelwood_charts::{Csv, Holds};
use kernelwood_schema::text::{count, counted, exact};
use kernelwood_schema::{ColumnHead, ColumnType, ModelReport, Request, Trace};
use leptos::prelude::*;

use super::parts::class_chooser;
use super::subject::Subject;
use crate::client::use_answer;
use crate::state::analysis::results::ResultsChoices;
use crate::ui::{Glyph, Icon, copy_button, download};

/// An equation of more terms than this is set as a list in columns.
const MOST_IN_A_LINE: usize = 8;

struct Terms {
    intercept: f64,
    /// Those of 0 too.
    all: Vec<(String, f64)>,
    has_powers: bool,
}

impl Terms {
    /// `class` counts only where each has an equation.
    fn of(model: &ModelReport, class: usize) -> Self {
        let (intercept, coefficients) = match model.class_equations.get(class) {
            Some(equation) => (equation.intercept, Some(&equation.coefficients)),
            None => (model.intercept, model.coefficients.as_ref()),
        };
        let all = coefficients.into_iter().flatten().map(|(name, value)| (name.clone(), value.as_f64().unwrap_or(0.0)));
        Self {
            // A class with no training rows has none.
            intercept: intercept.unwrap_or(f64::NEG_INFINITY),
            all: all.collect(),
            has_powers: model.params.read::<usize>(&kernelwood_schema::param::DEGREE) > Some(1),
        }
    }

    fn used(&self) -> impl Iterator<Item = &(String, f64)> {
        self.all.iter().filter(|term| term.1 != 0.0)
    }

    /// With every digit.
    fn text(&self, target: &str) -> String {
        let term = |(name, value): &(String, f64)| {
            format!(" {} {} * {name}", if *value < 0.0 { '-' } else { '+' }, exact(value.abs()))
        };
        format!("{target} = {}{}", exact(self.intercept), self.used().map(term).collect::<String>())
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(["term", "coefficient"]);
        for (name, value) in [&("(intercept)".to_owned(), self.intercept)].into_iter().chain(&self.all) {
            csv.push([name.clone(), Csv::number(*value)]);
        }
        csv
    }

    fn explanation(&self, features: &[String], columns: &[ColumnHead]) -> String {
        let mut lines =
            vec!["Each number is in its column’s own units, so a larger one need not matter more.".to_owned()];
        let is_level = |name: &String| {
            !features.contains(name)
                && name.match_indices('=').any(|(end, _)| features.iter().any(|f| *f == name[..end]))
        };
        if self.all.iter().any(|term| is_level(&term.0)) {
            lines.push("A term column=level is 1 in rows of that level, and 0 in the others.".to_owned());
        }
        let moments = columns.iter().filter(|column| self.used().any(|term| term.0.contains(&column.name)));
        lines.extend(moments.filter_map(|column| {
            let unit = match column.kind {
                ColumnType::Date => "days since 1 January 1970",
                ColumnType::Datetime => "seconds since the start of 1 January 1970",
                ColumnType::Time => "seconds since midnight",
                _ => return None,
            };
            Some(format!("{} counts {unit}.", column.name))
        }));
        if self.has_powers {
            lines.push("A term a^2 is a square and a*b a product. Such terms can nearly cancel, so to calculate with them use Copy, which keeps every digit.".to_owned());
        }
        match self.all.len() - self.used().count() {
            0 => {}
            1 => lines.push("1 term is 0, and is left out.".to_owned()),
            zeros => lines.push(format!("{} terms are 0, and are left out.", count(zeros))),
        }
        lines.join(" ")
    }
}

#[component]
pub fn Equation(subject: Memo<Subject>, choices: ResultsChoices) -> AnyView {
    let (is_full, classes) = (choices.has_full_digits, Memo::new(move |_| subject.read().classes()));
    let class = move || choices.class_of(&subject.read().run.report);
    let terms = move || Terms::of(subject.read().model(), class());
    let target = move || match &classes.read()[..] {
        [] => subject.read().run.report.target.clone(),
        [_, second] => format!("log odds of {second}"),
        all => format!("score of {}", all[class()]),
    };
    let link = move || match classes.read().len() {
        0 => "",
        2 => "The probability is 1 / (1 + exp(−log odds)). ",
        _ => "Each class’s probability is in proportion to exp(score). ",
    };
    let traced =
        use_answer::<Trace>(move || Some(Request::Trace { preparation: subject.read().run.recipe.preparation() }));
    let has_several = Memo::new(move |_| classes.read().len() > 2);
    let equation = move || {
        let (terms, digits) = (terms(), if is_full.get() { 8 } else { 4 });
        let term = |(name, value): &(String, f64)| {
            let factor = format!(" {} {} × ", if *value < 0.0 { '−' } else { '+' }, rounded(value.abs(), digits));
            view! { <span class="term"><span>{factor}</span><var>{name.clone()}</var></span> }
        };
        let used = terms.used().count();
        view! {
            <div
                class="equation"
                class:long={used > MOST_IN_A_LINE}
                tabindex="0"
                role="group"
                aria-label=format!("Equation of {}", counted(used, "term"))
            >
                <p>
                    <span class="term">
                        <var>{target()}</var><span>{format!(" = {}", rounded(terms.intercept, digits))}</span>
                    </span>
                    {terms.used().map(term).collect_view()}
                </p>
            </div>
        }
    };
    let save = move |_| {
        untrack(|| {
            download(
                &format!("{}.csv", subject.read().file_stem("coefficients")),
                "text/csv",
                Holds::NoRows,
                [terms().csv().text()],
            )
        })
    };
    view! {
        <section class="card flush">
            <header class="card-head">
                <div>
                    <h3>"Equation"</h3>
                    <p class="note">{link}{move || terms().explanation(&subject.read().model().features, traced.get().as_ref().map_or(&[], |it| &it.outline.columns))}</p>
                </div>
                {move || has_several.get().then(|| class_chooser(subject, choices))}
                {copy_button(move || untrack(|| terms().text(&target())))}
                <button class="button" on:click=save><Icon glyph=Glyph::Download />"Download coefficients"</button>
            </header>
            {equation}
        </section>
    }
    .into_any()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeros_leave_the_equation_but_not_the_download() {
        let all = [("AT", -1.977), ("V", 0.0), ("=site=a", 1e-9)].map(|(name, value)| (name.to_owned(), value)).into();
        let terms = Terms { intercept: 454.5, all, has_powers: false };
        assert_eq!(terms.text("PE"), "PE = 454.5 - 1.977 * AT + 1e-9 * =site=a");
        assert_eq!(terms.csv().text(), "term,coefficient\n(intercept),454.5\nAT,-1.977\nV,0\n'=site=a,1e-9\n");
        assert!(terms.explanation(&[], &[]).ends_with("1 term is 0, and is left out."));
    }

    #[test]
    fn a_power_is_not_explained_as_a_level() {
        let explanation = |name: &str| {
            Terms { intercept: 0.0, all: vec![(name.to_owned(), 1.0)], has_powers: true }
                .explanation(&["a".to_owned()], &[])
        };
        assert!(explanation("a^2").contains("square") && !explanation("a^2").contains("level"));
        assert!(explanation("a=b").contains("level"));
    }
}
