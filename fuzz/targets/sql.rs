//! SQL. The first byte chooses whether it is a query or a step's, and of which version.
#![no_main]

use kernelwood_engine::{MemoryFile, MemoryHost, Workbench};
use kernelwood_schema::{Recipe, Request};
use serde_json::json;

const TABLE: &str = "n,x,t,d,s,c,b\n1,1.5,a,2020-01-31,2020-01-31 12:00:00,12:30,true\n,,,,,,false\n-7,0,7,1969-12-31,1969-12-31 00:00:01,0:00,\n";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, Ok(sql))) = input.split_first().map(|(choice, rest)| (choice, str::from_utf8(rest))) else { return };
    // These may rightly run for ever, or fill the memory.
    if ["with", "printf", "format", "blob", "repeat", "pad"].iter().any(|word| sql.to_lowercase().contains(word)) {
        return;
    }
    kernelwood_fuzz::stay_on_this_thread();
    let step = match choice % 3 {
        0 => json!({"op": "sql", "sql": sql}),
        1 => json!({"op": "filter", "sql": sql}),
        _ => json!({"op": "derive", "name": "made", "sql": sql}),
    };
    let recipe = json!({"version": 1 + choice / 128, "sources": [{"files": ["data"]}], "steps": [step], "target": "b"});
    let Ok(recipe) = Recipe::try_from(recipe) else { return };
    let (workbench, host) = (Workbench::new(1 << 28), MemoryHost::new([MemoryFile::new("data", TABLE)]));
    _ = workbench.answer(&Request::Trace { preparation: recipe.preparation() }, &host);
});
