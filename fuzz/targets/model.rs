//! A model file is refused, or else it predicts rows or refuses them.
#![no_main]

use kernelwood_engine::{MemoryFile, MemoryHost, Workbench};
use kernelwood_schema::{MODEL_SIGNATURE, ModelRef, PredictAsk, Request, Source};
use xxhash_rust::xxh3::xxh3_64;

const ROWS: &str = include_str!("../../crate/cli/tests/fixtures/version-1/rows.csv");

/// With true lengths and a true checksum, which would otherwise shield the rest.
fn mended(file: &[u8]) -> Option<Vec<u8>> {
    let (lead, rest) = file.split_at_checked(MODEL_SIGNATURE.len() + 4)?;
    let parts = rest.get(16..rest.len().checked_sub(8)?)?;
    let mut values = serde_json::Deserializer::from_slice(parts).into_iter::<serde_json::Value>();
    values.next()?.ok()?;
    let lengths = [values.byte_offset(), parts.len() - values.byte_offset()].map(|len| (len as u64).to_le_bytes());
    let mut all = [lead, &lengths[0], &lengths[1], parts].concat();
    all.extend(xxh3_64(&all).to_le_bytes());
    Some(all)
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Some(file) = mended(file) else { return };
    kernelwood_fuzz::stay_on_this_thread();
    let host = MemoryHost::new([MemoryFile::new("model", file), MemoryFile::new("rows.csv", ROWS)]);
    let (workbench, source) = (Workbench::new(1 << 28), Source::of_file("rows.csv"));
    let piece = PredictAsk::Piece { source: source.clone(), output: Default::default(), index: 0 };
    for about in [piece, PredictAsk::Summary { source }, PredictAsk::Save] {
        if workbench.answer(&Request::Predict { model: ModelRef::File("model".to_owned()), about }, &host).is_err() {
            return;
        }
    }
});
