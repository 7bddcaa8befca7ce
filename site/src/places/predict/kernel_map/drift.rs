//! Why the sum and the product differ, from this query's own weights.

use kernelwood_charts::kernel::{Wording, is_yearly};
use kernelwood_charts::text::number::share;
use kernelwood_charts::text::units::{Rounding, about};
use kernelwood_schema::text::count;
use kernelwood_schema::{FAR_WIDTHS, Focus, Term, Weighing};
use leptos::prelude::*;

use super::study::Study;

/// Whether the sum is spread over more readings than the product, and ends clearly nearer to the mean of all.
pub fn drifts(focus: &Focus, precision: Rounding) -> bool {
    let off = |weighing: &Weighing| (weighing.prediction - focus.mean).abs();
    focus.sum.effective > focus.product.effective && precision.is_notable(off(&focus.product) - off(&focus.sum))
}

fn explanation(terms: &[Term], focus: &Focus, precision: Rounding) -> String {
    if terms.len() == 1 {
        return "With one term there is nothing to add or multiply. Add a term to see the two part.".to_owned();
    }
    let rule = "In a sum, a reading counts if it is close in any one way. In a product it must be close in every way.";
    let (sum, product) = (about(focus.sum.effective), about(focus.product.effective));
    let spread =
        format!("Of {} readings, the sum leans on about {sum} and the product on {product}.", count(focus.rows));
    let off = |weighing: &Weighing| precision.write((weighing.prediction - focus.mean).abs());
    let yearly = if terms.iter().any(is_yearly) { ", over all seasons," } else { "" };
    let mean = format!("The mean of them all{yearly} is {}", precision.write(focus.mean));
    let (sum, product) = (off(&focus.sum), off(&focus.product));
    match drifts(focus, precision) {
        true => format!(
            "{rule} {spread} {mean}: the sum is pulled to within {sum} of it, while the product is {product} away."
        ),
        false => {
            format!(
                "{rule} {spread} {mean}. Here no clear pull shows: the sum is {sum} from it, and the product {product}."
            )
        }
    }
}

fn far_words(term: &Term) -> String {
    let amount = Wording::of(term).amount(FAR_WIDTHS * term.width());
    let whither = match term {
        Term::Number { column, .. } => format!(" in {column}"),
        term if is_yearly(term) => " in the year".to_owned(),
        _ => String::new(),
    };
    format!("Weight on readings over {amount} away{whither}")
}

#[component]
pub fn Drift() -> AnyView {
    let study = expect_context::<Study>();
    let terms = Memo::new(move |_| study.shown.get().map(|(kernel, _)| kernel.terms).unwrap_or_default());
    let bars = move |index: usize| {
        let bar = move |name: &'static str, of: fn(&Focus) -> &Weighing| {
            let far = Memo::new(move |_| {
                study.with_focus(|focus| of(focus).far_shares.get(index).copied()).flatten().unwrap_or(0.0)
            });
            view! {
                <dt>{name}</dt>
                <dd class="share" class:second=name == "Sum">
                    <span style:width=move || format!("{:.1}%", 78.0 * far.get())></span>{move || share(far.get(), 0)}
                </dd>
            }
        };
        view! {
            <div class="far-shares">
                <h3>{move || terms.read().get(index).map(far_words)}</h3>
                <dl>{bar("Sum", |focus| &focus.sum)}{bar("Product", |focus| &focus.product)}</dl>
            </div>
        }
    };
    let words = move || study.with_focus(|focus| explanation(&terms.read(), focus, study.precision.get()));
    let title = move || {
        if study.with_focus(|focus| drifts(focus, study.precision.get())) == Some(true) {
            "Why the sum drifts"
        } else {
            "The sum and the product"
        }
    };
    view! {
        <section class="card stack" aria-label="Why the sum drifts">
            <div class="stack tight">
                <h2 class="card-title">{title}</h2>
                <p class="note">{move || words().unwrap_or_else(|| "There are no weights to compare.".to_owned())}</p>
            </div>
            <For each=move || 0..study.with_focus(|_| terms.read().len()).unwrap_or(0) key=|index| *index children=bars />
        </section>
    }
    .into_any()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drift_is_claimed_only_where_the_numbers_show_one() {
        let weighing =
            |prediction, effective| Weighing { prediction, effective, far_shares: Vec::new(), heaviest: Vec::new() };
        let focus =
            |product| Focus { rows: 9000, mean: 5.0, sum: weighing(8.5, 4321.0), product: weighing(product, 33.0) };
        let term = Term::Number { column: "x".to_owned(), width: 1.0, period: None };
        let words = |product| explanation(&[term.clone(), term.clone()], &focus(product), Rounding::for_spread(9.0));
        assert!(words(19.4).contains("about 4,300 and the product on 33"));
        assert!(
            words(19.4).ends_with("is 5.0: the sum is pulled to within 3.5 of it, while the product is 14.4 away.")
        );
        assert!(words(8.6).contains("no clear pull shows"));
        assert!(words(4.0).ends_with("no clear pull shows: the sum is 3.5 from it, and the product 1.0."));
    }
}
