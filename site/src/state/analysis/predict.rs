//! The model and the new rows that Predict works on. None of it is part of the recipe.

use kernelwood_schema::{MODEL_EXTENSION, NewRow, OutputColumns, USUAL_LEVEL};
use leptos::prelude::*;
use web_sys::File;

use crate::state::files::Files;

#[derive(Clone, Copy)]
pub struct PredictInputs {
    /// While there is one, it takes the place of the run's models.
    pub model_file: RwSignal<Option<File>, LocalStorage>,
    pub new_file: RwSignal<Option<File>, LocalStorage>,
    /// A sample submission for the new file.
    pub sample: RwSignal<Option<File>, LocalStorage>,
    /// Whether Predict shows the kernel's map, once the user has chosen.
    pub is_kernel: RwSignal<Option<bool>>,
    /// Whether Predict is showing a model, so that a dropped file is one to predict.
    pub is_shown: StoredValue<bool>,
    /// The cells that the user has changed in the typed row.
    pub typed: RwSignal<NewRow>,
    /// What the new file's predictions are to have, whichever model makes them.
    pub output: RwSignal<OutputColumns>,
    files: Files,
}

impl PredictInputs {
    pub fn new(files: Files) -> Self {
        Self {
            model_file: RwSignal::new_local(None),
            new_file: RwSignal::new_local(None),
            sample: RwSignal::new_local(None),
            is_kernel: RwSignal::new(None),
            is_shown: StoredValue::new(false),
            typed: RwSignal::default(),
            output: RwSignal::new(usual_output()),
            files,
        }
    }

    pub fn is_model(file: &File) -> bool {
        file.name().to_lowercase().rsplit_once('.').is_some_and(|(_, ending)| ending == MODEL_EXTENSION)
    }

    /// Takes a model file, a file to predict, or one of each.
    pub fn take(self, chosen: Vec<File>) {
        let (models, others): (Vec<_>, Vec<_>) = chosen.into_iter().partition(Self::is_model);
        if let Some(file) = others.into_iter().next() {
            self.output.set(usual_output());
            self.sample.set(None);
            self.new_file.set(Some(self.named_apart(file)));
        }
        if let Some(model) = models.into_iter().next() {
            self.open_model(model);
        }
    }

    pub fn take_sample(self, file: File) {
        self.sample.set(Some(self.named_apart(file)));
    }

    pub fn open_model(self, file: File) {
        self.typed.set(NewRow::new());
        self.is_kernel.set(Some(false));
        self.model_file.set(Some(file));
    }

    /// The model file, the file to predict, and its sample submission.
    pub fn slots(self) -> [RwSignal<Option<File>, LocalStorage>; 3] {
        [self.model_file, self.new_file, self.sample]
    }

    pub fn files(self) -> Vec<File> {
        self.slots().iter().filter_map(|file| file.get_untracked()).collect()
    }

    /// The engine finds files by name, and next month's file may have the training file's.
    fn named_apart(self, file: File) -> File {
        let mut names = std::iter::successors(Some(file.name()), |name| Some(format!("new {name}")));
        let name = names.find(|name| untrack(|| self.files.find(name)).is_none()).filter(|name| *name != file.name());
        name.and_then(|name| File::new_with_blob_sequence(&js_sys::Array::of1(&file), &name).ok()).unwrap_or(file)
    }
}

fn usual_output() -> OutputColumns {
    OutputColumns { keep_id: true, interval: Some(USUAL_LEVEL), ..OutputColumns::default() }
}
