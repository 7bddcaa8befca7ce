//! The places, and their addresses.

use kernelwood_share::link::Link;
use leptos::ev;
use leptos::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Home,
    /// The results that came in a link or a project, before they are run again.
    Claim,
    /// Where a teacher checks hand-ins.
    Class,
    Guide,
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
            Self::Claim => "Sender’s claim",
            Self::Class => "Check hand-ins",
            Self::Guide => "Guide",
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
            Self::Claim => "#/claim",
            Self::Class => "#/class",
            Self::Guide => "#/guide",
            Self::Data => "#/data",
            Self::Prepare => "#/prepare",
            Self::Explore => "#/explore",
            Self::Models => "#/models",
            Self::Results => "#/results",
            Self::Predict => "#/predict",
        }
    }

    /// The address of what the Guide says about it.
    pub fn help_href(self) -> String {
        guide_href(match self {
            Self::Home | Self::Guide => return Self::Guide.href().to_owned(),
            Self::Claim => "sharing/checking-one",
            Self::Class => "teaching/checking-hand-ins",
            Self::Data => "site/data",
            Self::Prepare => "steps/on-the-site",
            Self::Explore => "explore",
            Self::Models => "site/models",
            Self::Results => "results",
            Self::Predict => "model-files",
        })
    }

    pub fn is_of_analysis(self) -> bool {
        Self::OF_ANALYSIS.contains(&self)
    }

    /// Only the first step of the fragment names the place, so more can follow it.
    fn of_fragment(fragment: &str) -> Self {
        let name = fragment.strip_prefix("#/").and_then(|path| path.split(['/', '?']).next());
        let mut named = Self::OF_ANALYSIS.into_iter().chain([Self::Claim, Self::Class, Self::Guide]);
        let otherwise = || if name == Some("link") || Link::is_in(fragment) { Self::Claim } else { Self::Home };
        named.find(|place| place.href().strip_prefix("#/") == name).unwrap_or_else(otherwise)
    }
}

/// `passage` is a page's name, with or without a slash and a heading's anchor.
pub fn guide_href(passage: &str) -> String {
    format!("{}/{passage}", Place::Guide.href())
}

#[derive(Clone, Copy)]
pub struct Router {
    fragment: RwSignal<String>,
    place: Memo<Place>,
}

impl Router {
    pub fn new() -> Self {
        let of_address = || location().hash().unwrap_or_default();
        let fragment = RwSignal::new(of_address());
        window_event_listener(ev::hashchange, move |_| fragment.set(of_address()));
        Self { fragment, place: Memo::new(move |_| Place::of_fragment(&fragment.read())) }
    }

    pub fn place(self) -> Place {
        self.place.get()
    }

    pub fn fragment(self) -> String {
        self.fragment.get()
    }

    pub fn go(self, place: Place) {
        self.go_to(place.href());
    }

    pub fn go_to(self, fragment: &str) {
        _ = location().set_hash(fragment);
        self.fragment.set(fragment.to_owned());
    }

    /// Goes without leaving the present address in the history.
    pub fn redirect(self, place: Place) {
        _ = location().replace(place.href());
        self.fragment.set(place.href().to_owned());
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
        for link in ["#/link/1-eNo", "#%2Flink%2F1-eNo", "#/link"] {
            assert_eq!(Place::of_fragment(link), Place::Claim);
        }
        for other in ["", "#", "#/", "#/database", "#data"] {
            assert_eq!(Place::of_fragment(other), Place::Home);
        }
    }
}
