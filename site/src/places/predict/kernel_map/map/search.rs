//! Moves the place to a station, or to coordinates pasted from elsewhere.

use std::sync::Arc;

use kernelwood_charts::map::{Position, Station};
use kernelwood_charts::text::number::decimal_number;
use leptos::prelude::*;

use crate::ui::{Draft, unique_id};

const MOST_OFFERED: usize = 8;
const UNKNOWN: &str = "No station on the map has that in its name. Try a part of it, or a latitude and a longitude.";

#[component]
pub fn Search(stations: Signal<Arc<[Station]>>, on_move: Callback<Position>) -> AnyView {
    let typed = RwSignal::new(String::new());
    let go = move |text: String| {
        if !text.trim().is_empty() {
            let station = || matches(&stations.read_untracked(), &text).first().map(|station| station.position);
            let place = coordinates(&text).or_else(station);
            on_move.run(place.ok_or(UNKNOWN)?);
        }
        typed.set(String::new());
        Ok(())
    };
    let draft = Draft::new(Signal::stored(String::new()), go.into());
    let offers = move || {
        let offer = |station: &Station| {
            let place = station.position;
            // The field would otherwise lose the focus first, and go to its best match.
            let keep_focus = |event: leptos::ev::MouseEvent| event.prevent_default();
            let take = move |_| {
                on_move.run(place);
                typed.set(String::new());
                draft.discard();
            };
            view! { <button class="button" tabindex="-1" on:mousedown=keep_focus on:click=take>{station.name.clone()}</button> }
        };
        let (stations, typed) = (stations.get(), typed.get());
        matches(&stations, &typed).into_iter().take(MOST_OFFERED).map(offer).collect_view()
    };
    let (id, line_id) = (unique_id(), unique_id());
    view! {
        <div class="field map-search" on:input=move |event| typed.set(event_target_value(&event))>
            <label class="visually-hidden" for=id.clone()>"Find a station"</label>
            {draft.input(id, line_id.clone(), Some("Find a station, or paste coordinates"))}
            {draft.line(line_id, Signal::stored("Or click the map, or use the arrow keys on it.".to_owned()))}
            <div class="row wrap">{offers}</div>
        </div>
    }
    .into_any()
}

/// The stations that have the text in their name, in any case and with or without accents: the likeliest first.
fn matches<'a>(stations: &'a [Station], text: &str) -> Vec<&'a Station> {
    let sought = plain(text.trim());
    if sought.is_empty() {
        return Vec::new();
    }
    let rank = |station: &'a Station| Some(((plain(&station.name).find(&sought)?, station.name.len()), station));
    let mut found: Vec<_> = stations.iter().filter_map(rank).collect();
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().map(|(_, station)| station).collect()
}

fn plain(text: &str) -> String {
    const ACCENTED: [(&str, char); 7] =
        [("àáâãäåæ", 'a'), ("çč", 'c'), ("èéêë", 'e'), ("ìíîï", 'i'), ("ñ", 'n'), ("òóôõöø", 'o'), ("ùúûü", 'u')];
    let bare = |letter: char| ACCENTED.iter().find(|(forms, _)| forms.contains(letter)).map_or(letter, |found| found.1);
    text.to_lowercase().chars().map(bare).collect()
}

/// `58.41, 15.62`, latitude first.
fn coordinates(text: &str) -> Option<Position> {
    let (latitude, longitude) = [";", ", ", " ", ","].into_iter().find_map(|mark| text.trim().split_once(mark))?;
    let place = Position::new(decimal_number(latitude)?, decimal_number(longitude)?);
    (place.latitude.abs() <= 90.0 && place.longitude.abs() <= 360.0).then_some(place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_without_its_accents_and_the_closest_comes_first() {
        let stations = ["Norra Linköping", "Linköping-Malmslätt", "Lund", "Linköping"]
            .map(|name| Station { name: name.to_owned(), position: Position::default() });
        let names: Vec<&str> = matches(&stations, " LINKOP").iter().map(|station| station.name.as_str()).collect();
        assert_eq!(names, ["Linköping", "Linköping-Malmslätt", "Norra Linköping"]);
    }

    #[test]
    fn coordinates_are_two_numbers_on_the_globe() {
        for text in ["58.5, -15", "58.5,-15", "58,5; −15", "58.5 -15"] {
            assert_eq!(coordinates(text), Some(Position::new(58.5, -15.0)), "{text}");
        }
        assert_eq!(["91, 0", "Lund A", "102170"].map(coordinates), [None; 3]);
    }
}
