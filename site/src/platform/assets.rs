//! The site's own files, and the addresses that it is at.

use kernelwood_schema::Problem;
use kernelwood_share::link::OFFLINE_COPY;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use super::file::text_of;

#[wasm_bindgen(module = "/js/assets.js")]
extern "C" {
    #[wasm_bindgen(js_name = isOfflineCopy)]
    pub fn is_offline_copy() -> bool;

    #[wasm_bindgen(catch, js_name = fetchAsset)]
    async fn fetch_asset(name: &str) -> Result<JsValue, JsValue>;
}

pub async fn fetch(name: &str) -> Option<Blob> {
    fetch_asset(name).await.ok().map(JsCast::unchecked_into)
}

pub async fn fetch_text(name: &str) -> Option<String> {
    text_of(&fetch(name).await?).await
}

pub fn unfetched(what: &str) -> Problem {
    Problem::new("no_network", format!("{what} could not be fetched."), "Check the connection, and try again.")
}

pub fn logo() -> String {
    format!("data:image/svg+xml,{}", js_sys::encode_uri_component(include_str!("../../logo.svg")))
}

/// Where links point: at the public address that the build was given, or else at this page.
pub fn link_address() -> String {
    let meta = document().query_selector("meta[name=kernelwood-address]").ok().flatten();
    let public = meta.and_then(|meta| meta.get_attribute("content")).filter(|address| !address.is_empty());
    let here = location().href().unwrap_or_default();
    // The path of a file on disk may hold the user's name, and leads nowhere on another computer.
    let here = here.split(['?', '#']).next().filter(|here| here.starts_with("http"));
    public.unwrap_or_else(|| here.unwrap_or(OFFLINE_COPY).to_owned())
}
