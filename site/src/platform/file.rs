//! Making and reading files.

use kernelwood_schema::Problem;
use kernelwood_schema::text::quoted;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, File, FileList};

pub fn listed_files(list: Option<FileList>) -> Vec<File> {
    list.map(|list| (0..list.length()).filter_map(|index| list.get(index)).collect()).unwrap_or_default()
}

/// `content` is a blob, bytes or text.
pub fn file_of(name: &str, content: &JsValue) -> Option<File> {
    File::new_with_blob_sequence(&js_sys::Array::of1(content), name).ok()
}

/// Why a chosen file can't be read.
pub fn gone(name: &str) -> Problem {
    Problem::new(
        "unreadable_file",
        format!("{} has changed or moved since it was chosen.", quoted(name)),
        "Choose it again.",
    )
}

pub async fn text_of(blob: &Blob) -> Option<String> {
    JsFuture::from(blob.text()).await.ok()?.as_string()
}

pub async fn bytes_of(blob: &Blob) -> Option<js_sys::Uint8Array> {
    Some(js_sys::Uint8Array::new(&JsFuture::from(blob.array_buffer()).await.ok()?))
}
