//! Saving a file that the page has made.

use std::time::Duration;

use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, BlobPropertyBag, HtmlAnchorElement, Url};

/// Saves the parts, texts or `Blob`s, as one file: `download("a.csv", "text/csv", [text])`.
pub fn download(name: &str, mime: &str, parts: impl IntoIterator<Item = impl Into<JsValue>>) {
    let parts: js_sys::Array = parts.into_iter().map(Into::into).collect();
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
