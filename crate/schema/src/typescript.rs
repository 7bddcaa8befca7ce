//! Generates the TypeScript types of the JavaScript API, and checks that the committed ones are current.
//!
//! A field that a recipe may leave out, or give in a shorter form, says so in its `ts` attribute.

use std::collections::BTreeMap;
use std::{env, fs};

use ts_rs::{Config, TS, TypeVisitor};

use crate::{ClassScores, Errors, Overview, Problem, Progress, Recipe, Report, Summary};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../worker/js/formats.d.ts");
const HEAD: &str = "\
// Generated from crate/schema. To write it again: KERNELWOOD_WRITE_TYPES=1 cargo test -p kernelwood-schema typescript

/** Dates and times are ISO text. */
export type Cell = string | number | boolean | null;

/** It has the keys of its task. */
export type Scores = Partial<Errors & ClassScores>;
";

#[derive(TS)]
#[ts(untagged)]
#[expect(dead_code, reason = "only its TypeScript is used")]
pub enum OneOrMore<T> {
    One(T),
    More(Vec<T>),
}

/// The declarations of the types that it has visited, and of all that those use, by name.
struct Declarations(Config, BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Only a named type has a path, and a JSON value is a cell wherever no attribute says otherwise.
        if T::output_path().is_none() || T::ident(&self.0) == "JsonValue" || self.1.contains_key(&T::ident(&self.0)) {
            return;
        }
        let declaration = T::decl(&self.0).replace("JsonValue", "Cell");
        self.1.insert(T::ident(&self.0), format!("\n{}export {declaration}\n", T::docs().unwrap_or_default()));
        T::visit_dependencies(self);
    }
}

#[test]
fn the_committed_types_are_current() {
    let mut declarations = Declarations(Config::new().with_large_int("number"), BTreeMap::new());
    declarations.visit::<ClassScores>();
    declarations.visit::<Errors>();
    declarations.visit::<Overview>();
    declarations.visit::<Problem>();
    declarations.visit::<Progress>();
    declarations.visit::<Recipe>();
    declarations.visit::<Report>();
    declarations.visit::<Summary>();
    let text = HEAD.to_owned() + &declarations.1.into_values().collect::<String>();
    let text: String = text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect();
    if env::var_os("KERNELWOOD_WRITE_TYPES").is_some() {
        fs::write(PATH, &text).unwrap();
    }
    assert!(
        fs::read_to_string(PATH).unwrap().replace('\r', "") == text,
        "{PATH} is old. Its first line says what to do."
    );
}
