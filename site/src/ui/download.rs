//! Saving a file that the page has made, and saying whether it holds rows.

use std::time::Duration;

use kernelwood_charts::Holds;
use kernelwood_share::TABLE_ENDINGS;
use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, BlobPropertyBag, HtmlAnchorElement, Url};

thread_local! {
    /// Downloads end in tasks that have no context.
    static LAST_SAVED: ArcRwSignal<Option<String>> = ArcRwSignal::default();
}

/// Says for a while what was last downloaded.
#[component]
pub fn Downloaded() -> AnyView {
    let last = LAST_SAVED.with(Clone::clone);
    view! { <div class="toast" aria-live="polite">{move || last.get().map(|words| view! { <p>{words}</p> })}</div> }
        .into_any()
}

/// Saves the parts, texts or `Blob`s, as one file: `download("a.csv", "text/csv", Holds::Rows, [text])`.
pub fn download(name: &str, mime: &str, holds: Holds, parts: impl IntoIterator<Item = impl Into<JsValue>>) {
    save_file(name, mime, parts.into_iter().map(Into::into).collect());
    let (last, words) = (LAST_SAVED.with(Clone::clone), format!("Saved {name}. {}", holds.sentence()));
    last.set(Some(words.clone()));
    set_timeout(move || last.update(|last| _ = last.take_if(|last| *last == words)), Duration::from_secs(8));
}

/// For a caller that says by itself what the file holds.
pub fn save_file(name: &str, mime: &str, parts: js_sys::Array) {
    let options = BlobPropertyBag::new();
    options.set_type(mime);
    let blob = Blob::new_with_blob_sequence_and_options(&parts, &options);
    let Ok(url) = blob.and_then(|blob| Url::create_object_url_with_blob(&blob)) else { return };
    if let Ok(link) = document().create_element("a").map(JsCast::unchecked_into::<HtmlAnchorElement>) {
        link.set_href(&url);
        link.set_download(name);
        link.click();
    }
    // The browser may still be asking where to save it.
    set_timeout(move || drop(Url::revoke_object_url(&url)), Duration::from_secs(600));
}

/// A part of a long download. A browser may keep a blob on disk.
pub fn blob_of(text: String) -> JsValue {
    let text = JsValue::from(text);
    Blob::new_with_str_sequence(&js_sys::Array::of1(&text)).map_or(text, Into::into)
}

/// The words of a text, in lower case and with nothing that some system forbids in a file's name.
pub fn file_words(text: &str) -> Vec<String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// A download's name without its ending.
pub fn file_stem(words: &str) -> String {
    let stem: String = file_words(words).join("-").chars().take(80).collect();
    if stem.is_empty() { "kernelwood".to_owned() } else { stem }
}

/// The same of a title, which may be a file's name.
pub fn title_stem(title: &str) -> String {
    let (name, ending) = title.rsplit_once('.').unwrap_or_default();
    let is_ending = !name.is_empty() && TABLE_ENDINGS.contains(&&*ending.to_lowercase());
    if is_ending { title_stem(name) } else { file_stem(title) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_title_makes_a_file_name() {
        let stems = ["CCPP.csv", "birds.CSV.bz2", "Väder: a/b 1.5", "…"].map(title_stem);
        assert_eq!(stems, ["ccpp", "birds", "väder-a-b-1-5", "kernelwood"]);
    }
}
