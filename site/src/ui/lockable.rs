//! Controls that an assignment turns off.

use leptos::prelude::*;

use crate::state::Editor;

/// Controls that an assignment turns off.
#[component]
pub fn Lockable(children: Children) -> AnyView {
    let editor = expect_context::<Editor>();
    let is_locked = Memo::new(move |_| editor.is_assigned());
    let title = move || is_locked.get().then_some("The assignment locks this");
    view! { <fieldset class="lockable" role="none" disabled=is_locked title=title>{children()}</fieldset> }.into_any()
}
