//! What there is to see of the model that is being trained: a search's members, or a network's loss.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::Losses;
use kernelwood_schema::Live;
use kernelwood_schema::text::{count, counted};
use leptos::prelude::*;

use super::members::members_card;
use crate::state::Training;
use crate::ui::chart::Figure;

#[component]
pub fn Watch() -> AnyView {
    let training = expect_context::<Training>();
    let members = move || {
        let (_, Live::Search(search)) = training.live()? else { return None };
        let note = match search.tried < search.planned {
            true => format!(
                "Tried {} of {}. Stop keeps the best blend so far.",
                count(search.tried),
                counted(search.planned, "model")
            ),
            false => "Those with weight are now fitted to all the training rows.".to_owned(),
        };
        Some(members_card(&search.members, search.metric, note, None))
    };
    let curves = Memo::new(move |_| if let (_, Live::Epochs(curves)) = training.live()? { Some(curves) } else { None });
    let chart = Signal::derive(move || curves.read().as_ref().map(|curves| SharedChart::new(Losses::new(curves))));
    let has_curves = Memo::new(move |_| curves.read().is_some());
    let figure = move || view! { <div class="figures"><Figure name=Losses::TITLE chart file_stem="loss-by-epoch".to_owned() /></div> };
    (members, move || has_curves.get().then(figure)).into_any()
}
