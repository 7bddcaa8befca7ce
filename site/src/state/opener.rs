//! Opening files and recipes, and reading them anew. The analysis changes only once the engine has read the
//! new source, so a bad file costs nothing.

mod arrival;
mod competition;
mod correction;
mod handed;
mod open;
mod refusal;
mod restore;
mod tables;

pub use self::arrival::{Arrival, Lender};
pub use self::open::{Opener, PASTED_FILE, RecipeText};
