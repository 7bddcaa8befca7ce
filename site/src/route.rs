//! The places, and their addresses.

use leptos::ev;
use leptos::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Home,
    Data,
    Prepare,
    Explore,
    Models,
    Results,
    Predict,
}

impl Place {
    /// The places of an analysis, in the order of the work.
    pub const OF_ANALYSIS: [Self; 6] =
        [Self::Data, Self::Prepare, Self::Explore, Self::Models, Self::Results, Self::Predict];

    pub fn label(self) -> &'static str {
        match self {
            Self::Home => "Home",
            Self::Data => "Data",
            Self::Prepare => "Prepare",
            Self::Explore => "Explore",
            Self::Models => "Models",
            Self::Results => "Results",
            Self::Predict => "Predict",
        }
    }

    pub fn href(self) -> &'static str {
        match self {
            Self::Home => "#/",
            Self::Data => "#/data",
            Self::Prepare => "#/prepare",
            Self::Explore => "#/explore",
            Self::Models => "#/models",
            Self::Results => "#/results",
            Self::Predict => "#/predict",
        }
    }

    /// Only the first step of the fragment names the place, so more can follow it.
    fn of_fragment(fragment: &str) -> Self {
        let name = fragment.strip_prefix("#/").and_then(|path| path.split(['/', '?']).next());
        Self::OF_ANALYSIS.into_iter().find(|place| place.href().strip_prefix("#/") == name).unwrap_or(Self::Home)
    }

    fn of_address() -> Self {
        Self::of_fragment(&location().hash().unwrap_or_default())
    }
}

#[derive(Clone, Copy)]
pub struct Router {
    place: RwSignal<Place>,
}

impl Router {
    pub fn new() -> Self {
        let place = RwSignal::new(Place::of_address());
        window_event_listener(ev::hashchange, move |_| place.set(Place::of_address()));
        Self { place }
    }

    pub fn place(self) -> Place {
        self.place.get()
    }

    pub fn go(self, place: Place) {
        _ = location().set_hash(place.href());
        self.place.set(place);
    }

    /// Goes without leaving the present address in the history.
    pub fn redirect(self, place: Place) {
        _ = location().replace(place.href());
        self.place.set(place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fragment_names_a_place_by_its_first_step() {
        for place in Place::OF_ANALYSIS {
            assert_eq!(Place::of_fragment(place.href()), place);
        }
        assert_eq!(Place::of_fragment("#/results?model=tree"), Place::Results);
        assert_eq!(Place::of_fragment("#/data/"), Place::Data);
        for other in ["", "#", "#/", "#/database", "#data"] {
            assert_eq!(Place::of_fragment(other), Place::Home);
        }
    }
}
