//! The list that chooses the target.

use leptos::prelude::*;

use super::field::SelectField;
use super::lockable::Lockable;
use crate::state::columns::set_target;
use crate::state::{Editor, Prepared};

#[component]
pub fn TargetField() -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let target = editor.select(|recipe| recipe.target.clone());
    let options = Memo::new(move |_| {
        let mut options: Vec<_> = table
            .with_columns(|columns| columns.iter().map(|column| (column.name.clone(), column.name.clone())).collect());
        let target = target.get();
        if options.iter().all(|option| option.0 != target) {
            let label = if options.is_empty() { target.clone() } else { format!("{target} (not in the table)") };
            options.insert(0, (target, label));
        }
        options
    });
    let choose = move |name: String| editor.edit(|recipe| set_target(recipe, name));
    view! { <Lockable><SelectField label="Target" options value=target on_change=choose /></Lockable> }.into_any()
}
