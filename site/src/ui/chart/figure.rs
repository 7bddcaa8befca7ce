//! A chart in a card, with its caption, its downloads and the fields that edit its labels.

use kernelwood_charts::scene::Picture;
use kernelwood_charts::{Labels, SharedChart};
use kernelwood_schema::Problem;
use leptos::ev::KeyboardEvent;
use leptos::html::Button;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::canvas::png;
use super::plot::Plot;
use crate::state::Editor;
use crate::ui::download::download;
use crate::ui::icon::{Glyph, Icon};
use crate::ui::notice::ProblemBox;

/// A file is drawn as wide as a report's page, whatever the screen.
const FILE_WIDTH: f64 = 600.0;

/// What the user has typed in place of labels, by target, figure, part and the words replaced. So an edit outlives
/// a run, but does not stay on an axis that has come to show something else.
#[derive(Clone, Copy)]
pub struct LabelEdits(pub Editor);

#[derive(Clone, Copy)]
enum LabelKind {
    Title,
    Across,
    Up,
}

impl LabelEdits {
    fn key(self, figure: &str, part: LabelKind, words: &str) -> String {
        format!("{}/{figure}/{}/{words}", self.0.recipe().target, ["title", "across", "up"][part as usize])
    }

    fn get(self, figure: &'static str, part: LabelKind, words: &str) -> Option<String> {
        self.0.analysis().labels.read().get(&self.key(figure, part, words)).cloned()
    }

    /// As its download would be, but for half of a printed page.
    pub fn svg(self, figure: &'static str, chart: &SharedChart) -> String {
        picture(chart, &self.apply(figure, chart.labels()), FILE_WIDTH * 2.0 / 3.0).svg
    }

    fn apply(self, figure: &'static str, labels: Labels) -> Labels {
        let edit = |part| {
            move |words: String| {
                self.get(figure, part, &words).filter(|typed| !typed.trim().is_empty()).unwrap_or(words)
            }
        };
        Labels {
            title: edit(LabelKind::Title)(labels.title),
            x: labels.x.map(edit(LabelKind::Across)),
            y: labels.y.map(edit(LabelKind::Up)),
        }
    }
}

#[component]
pub fn Figure(
    /// Its accessible name, which stays when its title is edited.
    name: &'static str,
    /// Takes the place of `name` for one of several of a kind.
    #[prop(optional_no_strip)]
    own_name: Option<String>,
    /// `None` until its data has come.
    #[prop(into)]
    chart: Signal<Option<SharedChart>>,
    /// The name of its downloads, without an ending.
    #[prop(into)]
    file_stem: Signal<String>,
    /// Whether newer data is on its way.
    #[prop(optional, into)]
    is_busy: Signal<bool>,
    /// Whether its data has failed or been cancelled.
    #[prop(optional, into)]
    is_stopped: Signal<bool>,
    /// The spot to keep outlined.
    #[prop(optional, into)]
    chosen: Signal<Option<usize>>,
    /// Is given the spot that was clicked or entered.
    #[prop(optional)]
    on_pick: Option<Callback<usize>>,
    /// Shown in the caption, after the title.
    #[prop(optional)]
    controls: Option<AnyView>,
    /// Shown beside the plot, or under it where there is no room.
    #[prop(optional)]
    beside: Option<AnyView>,
    /// Takes the plot's place, for a chart that answers the pointer and the keys in its own way.
    #[prop(optional)]
    own_plot: Option<AnyView>,
) -> AnyView {
    let edits = expect_context::<LabelEdits>();
    let own_labels = Memo::new(move |_| {
        chart.get().map_or_else(|| Labels { title: name.to_owned(), x: None, y: None }, |chart| chart.labels())
    });
    let labels = Memo::new(move |_| edits.apply(name, own_labels.get()));
    let width = RwSignal::new(0.0);
    let scene = Memo::new(move |_| {
        let chart = chart.get().filter(|_| width.get() > 0.0);
        chart.map(|chart| chart.draw(width.get(), &labels.read())).unwrap_or_default()
    });

    let (is_open, opener) = (RwSignal::new(false), NodeRef::<Button>::new());
    let close = move |event: KeyboardEvent| {
        if let Some(opener) = opener.get_untracked().filter(|_| event.key() == "Escape") {
            is_open.set(false);
            _ = opener.focus();
        }
    };
    let tools = move || {
        let field = move |label, part, words: fn(Labels) -> Option<String>| {
            label_field(label, name, part, Memo::new(move |_| words(own_labels.get())))
        };
        view! {
            <div class="figure-tools" on:keydown=close>
                {downloads(chart, labels, file_stem, is_busy)}
                {field("Title", LabelKind::Title, |labels| Some(labels.title))}
                {field("Horizontal axis", LabelKind::Across, |labels| labels.x)}
                {field("Vertical axis", LabelKind::Up, |labels| labels.y)}
            </div>
        }
    };
    let is_waiting = move || if chart.read().is_none() { !is_stopped.get() } else { is_busy.get() }.to_string();
    let stand_in = move || if is_stopped.get() { "Not drawn." } else { "Drawing…" }.to_owned();
    view! {
        <figure class="card figure" aria-label=own_name.unwrap_or_else(|| name.to_owned()) aria-busy=is_waiting>
            <figcaption>
                <h3>{move || labels.get().title}</h3>
                <div class="figure-controls">{controls}</div>
                <button
                    class="button quiet square"
                    node_ref=opener
                    title="Download or relabel"
                    aria-label="Download or relabel"
                    aria-expanded=move || is_open.get().to_string()
                    on:click=move |_| is_open.set(!is_open.get_untracked())
                    on:keydown=close
                >
                    <Icon glyph=Glyph::Download />
                </button>
                <p>{move || chart.get().map_or_else(stand_in, |chart| chart.finding())}</p>
            </figcaption>
            {move || is_open.get().then(tools)}
            <div class="figure-body">
                {own_plot.unwrap_or_else(|| view! { <Plot chart scene width chosen on_pick /> }.into_any())}
                {beside}
            </div>
        </figure>
    }
    .into_any()
}

fn picture(chart: &SharedChart, labels: &Labels, width: f64) -> Picture {
    Picture::new(&chart.draw(width, labels), &labels.title, &chart.finding(), &chart.description())
}

fn label_field(label: &'static str, figure: &'static str, part: LabelKind, words: Memo<Option<String>>) -> AnyView {
    let edits = expect_context::<LabelEdits>();
    let field = move |words: String| {
        let typed = untrack(|| edits.get(figure, part, &words)).unwrap_or_else(|| words.clone());
        let placeholder = words.clone();
        let key = untrack(|| edits.key(figure, part, &words));
        let edit = move |event| _ = edits.0.analysis().labels.write().insert(key.clone(), event_target_value(&event));
        view! {
            <label class="field">
                {label}<input class="input" autocomplete="off" value=typed placeholder=placeholder on:input=edit />
            </label>
        }
    };
    (move || words.get().map(field)).into_any()
}

/// While `is_busy`, the chart may be of something other than the file's name says.
fn downloads(
    chart: Signal<Option<SharedChart>>,
    labels: Memo<Labels>,
    file_stem: Signal<String>,
    is_busy: Signal<bool>,
) -> AnyView {
    let has_failed = RwSignal::new(false);
    let save = move |format: &'static str| {
        let Some(chart) = chart.get_untracked() else { return };
        let (labels, name) =
            (labels.get_untracked(), format!("{}.{}", file_stem.get_untracked(), format.to_lowercase()));
        let (holds, picture) = (chart.holds(), || picture(&chart, &labels, FILE_WIDTH));
        match format {
            "SVG" => download(&name, "image/svg+xml", holds, [picture().svg]),
            "CSV" => download(&name, "text/csv", holds, [chart.csv().text()]),
            _ => {
                let picture = picture();
                spawn_local(async move {
                    let saved = png(&picture).await.map(|blob| download(&name, "image/png", holds, [blob]));
                    has_failed.try_set(saved.is_none());
                });
            }
        }
    };
    let button = move |format: &'static str| {
        view! {
            <button class="button" aria-label=format!("Download {format}") disabled=is_busy on:click=move |_| save(format)>
                <Icon glyph=Glyph::Download />{format}
            </button>
        }
    };
    let problem = || Problem::new("no_png", "This browser could not make the PNG.", "Download the SVG instead.");
    view! {
        <div class="row wrap">
            {["SVG", "PNG", "CSV"].map(button)}
            <p class="hint">"Pictures get the words below. "{move || chart.get().map(|chart| chart.holds().sentence())}</p>
        </div>
        {move || has_failed.get().then(|| view! { <ProblemBox problem=problem() /> })}
    }
    .into_any()
}
