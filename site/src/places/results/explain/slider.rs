//! The slider that fits a model again with one parameter changed.

use kernelwood_charts::text::number::rounded;
use kernelwood_charts::text::scores::{param_label, param_text};
use kernelwood_schema::{Domain, ModelReport, json_number};
use leptos::prelude::*;
use serde_json::Value;

use crate::places::results::subject::Subject;
use crate::ui::Select;

/// The values of the parameters that change a model's shape, the most telling first.
const STOPS: [(&str, &[f64]); 11] = [
    ("k", &[1.0, 2.0, 3.0, 5.0, 8.0, 15.0, 25.0, 50.0, 100.0]),
    ("gamma", &[0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0]),
    ("c", &[0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0]),
    ("degree", &[1.0, 2.0, 3.0]),
    ("max_leaves", &[2.0, 3.0, 4.0, 6.0, 8.0, 16.0, 32.0, 64.0, 128.0]),
    ("max_depth", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0, 20.0]),
    ("trees", &[1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0]),
    ("learning_rate", &[0.003, 0.01, 0.03, 0.1, 0.3, 1.0]),
    ("min_leaf_rows", &[1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0]),
    ("lambda", &[0.0, 0.001, 0.01, 0.1, 1.0, 10.0, 100.0, 1000.0]),
    ("max_bins", &[2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 255.0]),
];
/// A kernel's widths go by these multiples of their own.
const WIDTHS: [f64; 9] = [0.0625, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0];
const MOST_TERMS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
struct Track {
    param: String,
    stops: Vec<Value>,
    /// The stop of the model's own value.
    own: usize,
}

fn tracks(model: &ModelReport) -> Vec<Track> {
    let track = |param: String, stops: Vec<f64>| {
        let own = model.params.get(&param);
        let mut stops: Vec<Value> =
            stops.into_iter().filter(|stop| Some(*stop) != own.as_f64()).map(json_number).collect();
        // No limit is the largest value, and a word such as "auto" stands first.
        let place = stops.partition_point(|stop| own.is_null() || stop.as_f64() < own.as_f64());
        stops.insert(place, own.clone());
        Track { param, stops, own: place }
    };
    let is_spark_style = model.params.is_on(&kernelwood_schema::param::SPARK_STYLE);
    let has_effect = |param: &str| model.kind.param(param).is_some() && !(param == "max_leaves" && is_spark_style);
    let plain =
        STOPS.iter().filter(|it| has_effect(it.0)).map(|(param, stops)| track((*param).to_owned(), stops.to_vec()));
    let paths = (0..MOST_TERMS).map(|term| format!("terms.{term}.width"));
    let widths = paths.filter(|path| model.kind.domain(path) == Some(Domain::Size)).filter_map(|path| {
        let own = model.params.get(&path).as_f64()?;
        Some(track(path, WIDTHS.map(|times| own * times).into()))
    });
    plain.chain(widths).collect()
}

#[derive(Clone, Copy)]
pub struct Slider {
    subject: Memo<Subject>,
    tracks: Memo<Vec<Track>>,
    track: Memo<Option<Track>>,
    param: RwSignal<String>,
    /// With the track that it is on, so that it lapses when that changes.
    stop: RwSignal<Option<(Track, usize)>>,
}

impl Slider {
    pub fn new(subject: Memo<Subject>) -> Self {
        let (tracks, param) = (Memo::new(move |_| tracks(subject.read().model())), RwSignal::new(String::new()));
        let track = Memo::new(move |_| {
            tracks.with(|all| all.iter().find(|it| it.param == *param.read()).or(all.first()).cloned())
        });
        Self { subject, tracks, track, param, stop: RwSignal::new(None) }
    }

    fn place(self) -> Option<(Track, usize)> {
        let track = self.track.get()?;
        let stop = self.stop.get().filter(|(on, _)| *on == track).map_or(track.own, |(_, stop)| stop);
        Some((track, stop))
    }

    /// The parameter and its value, unless that is the model's own.
    pub fn moved(self) -> Option<(String, Value)> {
        let (track, stop) = self.place().filter(|(track, stop)| *stop != track.own)?;
        Some((track.param, track.stops.get(stop)?.clone()))
    }

    pub fn view(self) -> AnyView {
        let label = move |track: &Track| param_label(self.subject.read().model().kind, &track.param);
        let options = Signal::derive(move || {
            self.tracks.read().iter().map(|it| (it.param.clone(), label(it))).collect::<Vec<_>>()
        });
        let value = Signal::derive(move || self.track.get().map(|track| track.param).unwrap_or_default());
        let text = move || {
            let (track, stop) = self.place()?;
            let shown = track.stops.get(stop)?;
            let shown =
                shown.as_f64().filter(|it| it.fract() != 0.0).map_or_else(|| param_text(shown), |it| rounded(it, 2));
            Some(shown + if stop == track.own { ", as trained" } else { "" })
        };
        let slide = move |event| self.stop.set(self.track.get_untracked().zip(event_target_value(&event).parse().ok()));
        view! {
            <div class="card param-slider" hidden=move || self.track.read().is_none()>
                <Select label="Parameter to vary" is_quiet=true options value on_change=move |param| self.param.set(param) />
                <input
                    class="slider"
                    type="range"
                    aria-label=move || self.track.read().as_ref().map(label)
                    aria-valuetext=text
                    min="0"
                    max=move || self.track.read().as_ref().map(|track| track.stops.len() - 1)
                    prop:value=move || self.place().map(|(_, stop)| stop.to_string())
                    on:input=slide
                />
                <span class="note">{text}</span>
            </div>
        }
        .into_any()
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_charts::fixtures;
    use kernelwood_schema::Kind;

    use super::*;

    #[test]
    fn every_stop_is_allowed_and_the_models_own_value_is_one() {
        for kind in Kind::TRAINABLE {
            let model = fixtures::model(kind, 1.0);
            for Track { param, stops, own } in tracks(&model) {
                assert_eq!(&stops[own], model.params.get(&param));
                assert!(stops.iter().all(|stop| kind.domain(&param).unwrap().admit(stop).is_some()), "{param}");
                assert!(stops.iter().filter_map(Value::as_f64).is_sorted_by(|a, b| a < b), "{stops:?}");
            }
        }
    }
}
