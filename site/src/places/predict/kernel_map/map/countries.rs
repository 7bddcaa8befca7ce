//! Fetches the countries' outlines.

use std::sync::{Arc, OnceLock};

use kernelwood_charts::map::Atlas;

use crate::platform::assets;

const ADDRESS: &str = "world-atlas/countries-50m.json";

/// Fetches the file the first time that a map needs it.
pub async fn load_atlas() -> Option<Arc<Atlas>> {
    static LOADED: OnceLock<Arc<Atlas>> = OnceLock::new();
    if let Some(atlas) = LOADED.get() {
        return Some(atlas.clone());
    }
    let atlas = Atlas::parse(&assets::fetch_text(ADDRESS).await?)?;
    Some(LOADED.get_or_init(|| Arc::new(atlas)).clone())
}
