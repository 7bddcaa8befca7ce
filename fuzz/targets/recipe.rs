//! A recipe is refused, or else it is written and read back as the same recipe.
#![no_main]

use kernelwood_schema::Recipe;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(recipe) = Recipe::from_json(text) {
        assert_eq!(Recipe::from_json(&recipe.to_json()), Ok(recipe));
    }
});
