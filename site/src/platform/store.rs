//! The browser's storage, with its failures as problems.

use js_sys::{Array, Reflect};
use kernelwood_schema::Problem;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::{Serializer, from_value};
use wasm_bindgen::prelude::*;
use web_sys::File;

#[wasm_bindgen(module = "/js/store.js")]
extern "C" {
    #[wasm_bindgen(catch, js_name = saveWork)]
    async fn save_work(id: &str, revision: f64, label: JsValue, identity: &str, json: &str)
    -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = keepFiles)]
    async fn keep_files_of(id: &str, revision: f64, files: Vec<File>) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = loadWork)]
    async fn load_work(id: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = listWorks)]
    async fn list_works() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = removeWork)]
    async fn remove_work(id: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = removeFiles)]
    async fn remove_files_of(id: Option<&str>) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = eraseAll)]
    async fn erase_all(with_version_1: bool) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(catch, js_name = isVersion1Awaited)]
    async fn ask_if_version_1_is_awaited() -> Result<JsValue, JsValue>;

    #[wasm_bindgen(catch, js_name = saveClass)]
    async fn save_class_as(json: Option<&str>, files: Vec<File>) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(catch, js_name = loadClass)]
    async fn load_saved_class() -> Result<JsValue, JsValue>;

    #[wasm_bindgen(js_name = persist)]
    async fn ask_to_persist() -> JsValue;

    /// False where other pages can read this copy's storage, so that it is no place for rows or names.
    #[wasm_bindgen(js_name = isPrivate)]
    pub fn is_private() -> bool;

    #[wasm_bindgen(js_name = askBeforeLeaving)]
    pub fn ask_before_leaving(asks: bool);

    #[wasm_bindgen(js_name = onRemoval)]
    pub fn on_removal(hear: JsValue);
    #[wasm_bindgen(js_name = keepsRows)]
    pub fn keeps_rows() -> Option<bool>;
    #[wasm_bindgen(js_name = setKeepsRows)]
    pub fn set_keeps_rows(keeps: bool);
    #[wasm_bindgen(js_name = tabWork)]
    pub fn tab_work() -> Option<String>;
    #[wasm_bindgen(js_name = setTabWork)]
    pub fn set_tab_work(id: Option<&str>);
}

/// Where a work is stored, and how often it had been saved when this tab last saw it. The default is nowhere yet.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub struct Shelf {
    pub id: String,
    revision: f64,
}

/// Also gives the ids of the works of the same `identity`, whose place it has taken.
pub async fn save(
    shelf: &Shelf,
    label: &impl Serialize,
    identity: &str,
    json: &str,
) -> Result<(Shelf, Vec<String>), Problem> {
    let label = label.serialize(&Serializer::json_compatible()).unwrap_or_default();
    let saved = save_work(&shelf.id, shelf.revision, label, identity, json).await.map_err(failure("Your work"))?;
    from_value(saved).map_err(|error| failure("Your work")(error.into()))
}

/// Gives whether all of them are stored.
pub async fn keep_files(shelf: &Shelf, files: Vec<File>) -> Result<bool, Problem> {
    keep_files_of(&shelf.id, shelf.revision, files).await.map(|all| all.is_truthy()).map_err(failure("Your data"))
}

/// With its JSON and its files. `None` if it has been erased.
pub async fn load(id: &str) -> Result<Option<(Shelf, String, Vec<File>)>, Problem> {
    let found = load_work(id).await.map_err(unreachable_storage)?;
    Ok(found.dyn_ref::<Array>().map(|found| {
        let shelf = Shelf { id: id.to_owned(), revision: found.get(0).as_f64().unwrap_or_default() };
        let files = Array::from(&found.get(2)).iter().map(JsCast::unchecked_into).collect();
        (shelf, found.get(1).as_string().unwrap_or_default(), files)
    }))
}

pub async fn list<Label: DeserializeOwned>() -> Option<Vec<Label>> {
    from_value(list_works().await.ok()?).ok()
}

pub async fn remove(id: &str) -> Result<(), Problem> {
    remove_work(id).await.map(drop).map_err(unreachable_storage)
}

/// Of one work, or of all.
pub async fn remove_files(id: Option<&str>) -> Result<(), Problem> {
    remove_files_of(id).await.map(drop).map_err(unreachable_storage)
}

/// `None` takes the class out of the store. If another tab has changed it, this gives it as it was and as it is instead.
pub async fn save_class(json: Option<&str>, files: Vec<File>) -> Result<Option<[String; 2]>, Problem> {
    let conflict = save_class_as(json, files).await.map_err(failure("The class"))?.dyn_into::<Array>().ok();
    Ok(conflict.map(|both| [0, 1].map(|index| both.get(index).as_string().unwrap_or_default())))
}

pub async fn load_class() -> Option<(String, Vec<File>)> {
    let found: Array = load_saved_class().await.ok()?.dyn_into().ok()?;
    Some((found.get(0).as_string()?, Array::from(&found.get(1)).iter().map(JsCast::unchecked_into).collect()))
}

/// Whether a copy in another folder may have yet to take in version 1's store.
pub async fn is_version_1_awaited() -> bool {
    ask_if_version_1_is_awaited().await.is_ok_and(|answer| answer.is_truthy())
}

/// Whether the browser will spare this storage when it runs short of room. It is asked once.
pub async fn persist() -> bool {
    ask_to_persist().await.is_truthy()
}

/// Loads every tab of the site anew.
pub async fn erase(with_version_1: bool) -> Result<(), Problem> {
    erase_all(with_version_1).await.map(drop).map_err(unreachable_storage)
}

fn name_of(error: &JsValue) -> String {
    Reflect::get(error, &"name".into()).ok().and_then(|name| name.as_string()).unwrap_or_else(|| "Error".to_owned())
}

fn failure(what: &str) -> impl Fn(JsValue) -> Problem {
    move |error| {
        let (code, cause, remedy) = match &*name_of(&error) {
            "QuotaExceededError" => ("storage_full", "this browser’s storage is full", "Delete old work on Home"),
            "NotReadableError" | "NotFoundError" => {
                ("unreadable_file", "a file has changed or moved", "Choose it again")
            }
            "VersionError" => ("newer_version", "a newer Kernelwood has used this browser’s storage", "Open that one"),
            _ => ("storage_forbidden", "this browser does not let the page store it", "Allow site data for this page"),
        };
        let remedy = format!("{remedy}, or keep a project file with Export. What is open stays open.");
        Problem::new(code, format!("{what} could not be saved: {cause}."), remedy)
    }
}

fn unreachable_storage(error: JsValue) -> Problem {
    let message = format!("This browser’s storage could not be reached ({}).", name_of(&error));
    Problem::new("storage_forbidden", message, "Allow site data for this page, and reload it.")
}
