//! The parts of the page whose code is fetched apart from the rest, so that Home and Data don't wait for it.
//!
//! The build puts into a piece's file whatever only that piece can reach.

use kernelwood_schema::Problem;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_split_helpers::{SplitLoaderError, wasm_split};

use crate::route::Place;
use crate::ui::retry;
use crate::{claim, class, explore, guide, models, predict, prepare, results, sharing};

/// What a piece holds: the functions that build its views.
type Views = &'static [fn() -> AnyView];

/// There are few, since each set of them that shares code is a file too.
#[derive(Clone, Copy)]
enum Piece {
    Results,
    Setup,
    Predict,
    Rare,
}

/// A view that is in a piece.
#[derive(Clone, Copy)]
pub enum Later {
    Results,
    Claim,
    Share,
    Export,
    PySpark,
    ScikitLearn,
    Assign,
    Pack,
    Prepare,
    Explore,
    Models,
    Predict,
    Class,
    Guide,
}

impl Later {
    pub fn of(place: Place) -> Option<Self> {
        Some(match place {
            Place::Home | Place::Data => return None,
            Place::Claim => Self::Claim,
            Place::Class => Self::Class,
            Place::Guide => Self::Guide,
            Place::Prepare => Self::Prepare,
            Place::Explore => Self::Explore,
            Place::Models => Self::Models,
            Place::Results => Self::Results,
            Place::Predict => Self::Predict,
        })
    }

    /// Its piece, and its place among that piece's views.
    fn home(self) -> (Piece, usize) {
        match self {
            Self::Results => (Piece::Results, 0),
            Self::Claim => (Piece::Results, 1),
            Self::Share => (Piece::Results, 2),
            Self::Export => (Piece::Results, 3),
            Self::Assign => (Piece::Results, 4),
            Self::Pack => (Piece::Results, 5),
            Self::Prepare => (Piece::Setup, 0),
            Self::Explore => (Piece::Setup, 1),
            Self::Models => (Piece::Setup, 2),
            Self::Predict => (Piece::Predict, 0),
            Self::Class => (Piece::Rare, 0),
            Self::PySpark => (Piece::Rare, 1),
            Self::ScikitLearn => (Piece::Rare, 2),
            Self::Guide => (Piece::Rare, 3),
        }
    }
}

#[wasm_split(results, fallible)]
fn results_views() -> Result<Views, SplitLoaderError> {
    Ok(&[
        results::Results,
        claim::Claimed,
        sharing::share_dialog,
        sharing::export_dialog,
        sharing::assign_dialog,
        sharing::pack_dialog,
    ])
}

#[wasm_split(setup, fallible)]
fn setup_views() -> Result<Views, SplitLoaderError> {
    Ok(&[prepare::Prepare, explore::Explore, models::Models])
}

#[wasm_split(predict, fallible)]
fn predict_views() -> Result<Views, SplitLoaderError> {
    Ok(&[predict::Predict])
}

#[wasm_split(rare, fallible)]
fn rare_views() -> Result<Views, SplitLoaderError> {
    Ok(&[class::Class, sharing::pyspark_dialog, sharing::sklearn_dialog, guide::Guide])
}

#[derive(Clone, Copy, PartialEq)]
enum Arrival {
    Awaited,
    Come,
    Failed,
}

#[derive(Clone, Copy)]
pub struct Pieces([(RwSignal<Arrival>, StoredValue<Views>); Piece::ALL.len()]);

impl Piece {
    /// The likeliest to be needed first.
    const ALL: [Self; 4] = [Self::Results, Self::Setup, Self::Predict, Self::Rare];
}

impl Pieces {
    pub fn new() -> Self {
        Self(Piece::ALL.map(|_| (RwSignal::new(Arrival::Awaited), StoredValue::new(&[][..]))))
    }

    /// One after another, so that no later click has to wait.
    pub fn fetch_ahead(self) {
        spawn_local(async move {
            for piece in Piece::ALL {
                _ = self.fetch(piece).await;
            }
        });
    }

    /// For a view that is about to be shown.
    pub fn fetch_for(self, later: Later) {
        spawn_local(async move { _ = self.fetch(later.home().0).await });
    }

    /// Shows it once it has come.
    pub fn view(self, later: Later) -> AnyView {
        let (piece, number) = later.home();
        let (arrival, views) = self.0[piece as usize];
        let fetch = move || {
            arrival.set(Arrival::Awaited);
            spawn_local(async move {
                if self.fetch(piece).await.is_err() {
                    arrival.set(Arrival::Failed);
                }
            });
        };
        if arrival.get_untracked() != Arrival::Come {
            fetch();
        }
        let problem = || {
            let remedy = "Check the connection. If that does not help, the site has been renewed: reload the page.";
            Problem::new("no_network", "This part of the page could not be fetched.", remedy)
        };
        let shown = move || match arrival.get() {
            Arrival::Come => untrack(views.get_value()[number]),
            Arrival::Awaited => view! { <p class="note late" aria-busy="true">"Loading…"</p> }.into_any(),
            Arrival::Failed => retry(problem(), fetch),
        };
        shown.into_any()
    }

    async fn fetch(self, piece: Piece) -> Result<(), SplitLoaderError> {
        let (arrival, views) = self.0[piece as usize];
        views.set_value(match piece {
            Piece::Results => results_views().await?,
            Piece::Setup => setup_views().await?,
            Piece::Predict => predict_views().await?,
            Piece::Rare => rare_views().await?,
        });
        arrival.maybe_update(|arrival| std::mem::replace(arrival, Arrival::Come) != Arrival::Come);
        Ok(())
    }
}
