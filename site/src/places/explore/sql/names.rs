//! Whether one of the SQL box's own table names is free.

use kernelwood_schema::Preparation;

/// Whether no source has taken the name of one of the engine's own tables.
pub fn is_free(preparation: &Preparation, name: &str) -> bool {
    preparation.sources.iter().all(|source| !source.name.eq_ignore_ascii_case(name))
}
