//! What belongs to one analysis, and is no part of its recipe.
//!
//! Each opening of data or of a recipe begins an [`Analysis`] with fresh signals, so nothing needs to be reset and no
//! choice leaks from one table to the next. The editor keeps the earlier ones, because undo can lead back to them.
//! Anything that should outlast a visit to another place, but not the data, belongs here.

pub mod course;
pub mod explore;
pub mod kernel_map;
pub mod predict;
pub mod results;

use kernelwood_schema::ModelSpec;
use leptos::prelude::*;

use self::course::CourseState;
use self::explore::ExploreChoices;
use self::kernel_map::KernelMapChoices;
use self::predict::PredictInputs;
use self::results::ResultsChoices;
use super::files::Files;

#[derive(Clone, Copy)]
pub struct Analysis {
    pub notes: RwSignal<String>,
    pub course: RwSignal<CourseState>,
    pub explore: ExploreChoices,
    /// The models as they were when **Spark's defaults** was switched on, so that switching it off
    /// spares a value that the user had typed and that happens to be Spark's.
    pub before_spark: StoredValue<Vec<ModelSpec>>,
    pub results: ResultsChoices,
    pub predict: PredictInputs,
    pub kernel_map: KernelMapChoices,
}

impl Analysis {
    pub fn new(files: Files) -> Self {
        Self {
            notes: RwSignal::default(),
            course: RwSignal::default(),
            explore: ExploreChoices::default(),
            before_spark: StoredValue::default(),
            results: ResultsChoices::new(),
            predict: PredictInputs::new(files),
            kernel_map: KernelMapChoices::default(),
        }
    }
}
