//! What comes with the site: its lessons and tables, and a teacher's course if this copy has one.

use std::sync::Arc;

use kernelwood_course::Bundled;
use kernelwood_course::lesson::Lesson;
use kernelwood_course::pack::{Course, stored_name};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Problem, Recipe};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use wasm_bindgen::JsValue;
use web_sys::{File, FilePropertyBag};

use super::files::{TIME_OF_BUNDLED, TIME_OF_COURSE, file_names};
use crate::platform::assets;
use crate::platform::assets::unfetched;

#[derive(Clone, Debug, PartialEq)]
pub struct Card {
    /// Its part of the address.
    pub id: String,
    pub lesson: Arc<Lesson>,
    /// SVG. Only the site's own lessons have one.
    pub picture: Option<String>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Catalogue {
    pub lessons: Vec<Card>,
    pub course: Option<Course>,
    pub course_lessons: Vec<Card>,
    /// What could not be read.
    pub problems: Vec<Problem>,
}

impl Catalogue {
    pub fn lesson(&self, id: &str) -> Option<Arc<Lesson>> {
        self.lessons.iter().chain(&self.course_lessons).find(|card| card.id == id).map(|card| card.lesson.clone())
    }

    fn place_in_course(&self, name: &str) -> Option<usize> {
        self.course.as_ref()?.files.iter().position(|file| file == name)
    }

    async fn fetch() -> Result<Self, Problem> {
        #[derive(Deserialize)]
        struct Listed {
            id: String,
            text: String,
            picture: String,
        }
        let unfetched = || unfetched("The lessons");
        let (lessons, course) = (assets::fetch_text("lessons.json").await, assets::fetch_text("course.json").await);
        let listed: Vec<Listed> = serde_json::from_str(&lessons.ok_or_else(unfetched)?).map_err(|_| unfetched())?;
        let mut problems = Vec::new();
        let course = Course::from_json(&course.ok_or_else(unfetched)?).map_err(|it| problems.push(it)).ok().flatten();
        let mut card = |id: String, text: &str, picture: Option<String>, start: Option<&Recipe>| {
            let lesson = Lesson::read(text, start).map_err(|problem| problems.push(problem)).ok()?;
            Some(Card { id, lesson: Arc::new(lesson), picture })
        };
        let lessons = listed.into_iter().filter_map(|it| card(it.id, &it.text, Some(it.picture), None)).collect();
        let of_course = course.iter().flat_map(|course| (1..).zip(&course.lessons).map(move |it| (course, it)));
        let of_course = of_course.filter_map(|(course, (number, text))| {
            card(format!("course-{number}"), text, None, course.recipe.as_ref())
        });
        Ok(Self { course_lessons: of_course.collect(), lessons, course, problems })
    }
}

#[derive(Clone, Copy)]
pub struct Library {
    catalogue: RwSignal<Option<Arc<Catalogue>>>,
    fetched: StoredValue<Vec<File>, LocalStorage>,
}

impl Library {
    pub fn new() -> Self {
        let library = Self { catalogue: RwSignal::new(None), fetched: StoredValue::new_local(Vec::new()) };
        spawn_local(async move { drop(library.load().await) });
        library
    }

    /// `None` until it has come.
    pub fn catalogue(self) -> Option<Arc<Catalogue>> {
        self.catalogue.get()
    }

    pub async fn load(self) -> Arc<Catalogue> {
        let known = || self.catalogue.get_untracked().filter(|catalogue| !catalogue.lessons.is_empty());
        if let Some(catalogue) = known() {
            return catalogue;
        }
        let failed = |problem| Catalogue { problems: vec![problem], ..Catalogue::default() };
        let fetched = Arc::new(Catalogue::fetch().await.unwrap_or_else(failed));
        known().unwrap_or_else(|| {
            self.catalogue.set(Some(fetched.clone()));
            fetched
        })
    }

    pub fn has(self, name: &str) -> bool {
        Bundled::named(name).is_some() || self.catalogue().is_some_and(|it| it.place_in_course(name).is_some())
    }

    /// Those of the recipe's files that it has.
    pub async fn files_for(self, recipe: &Recipe) -> Result<Vec<File>, Problem> {
        self.files(file_names(recipe).collect()).await
    }

    pub async fn files(self, names: Vec<&str>) -> Result<Vec<File>, Problem> {
        let (catalogue, mut files) = (self.load().await, Vec::new());
        for name in names {
            if let Some(file) = self.fetched.with_value(|all| all.iter().find(|file| file.name() == name).cloned()) {
                files.push(file);
                continue;
            }
            let fetched = async |path: String| assets::fetch(&path).await.map(JsValue::from);
            let (content, time) = match (catalogue.place_in_course(name), Bundled::named(name)) {
                (Some(place), _) => (fetched(stored_name(place)).await, TIME_OF_COURSE),
                (_, Some(Bundled::Published(_))) => (fetched(format!("data/{name}")).await, TIME_OF_BUNDLED),
                (_, Some(Bundled::Simulated(make))) => {
                    (Some(js_sys::Uint8Array::from(make().as_bytes()).into()), TIME_OF_BUNDLED)
                }
                (None, None) => continue,
            };
            let options = FilePropertyBag::new();
            options.set_last_modified(time);
            let file = content
                .and_then(|it| File::new_with_blob_sequence_and_options(&js_sys::Array::of1(&it), name, &options).ok());
            let file = file.ok_or_else(|| unfetched(&quoted(name)))?;
            self.fetched.write_value().push(file.clone());
            files.push(file);
        }
        Ok(files)
    }
}
