//! A view of a value that may be absent.

use leptos::prelude::*;

/// Builds a view when there comes to be a value, and keeps it, and the focus in it, while the value changes.
pub fn while_some<T>(value: Memo<Option<T>>, view: impl Fn(Memo<T>) -> AnyView + Send + 'static) -> AnyView
where
    T: Clone + PartialEq + Send + Sync + 'static,
{
    let is_some = Memo::new(move |_| value.read().is_some());
    let build = move || {
        let first = is_some.get().then(|| value.get_untracked())??;
        Some(view(Memo::new(move |last: Option<&T>| value.get().unwrap_or_else(|| last.unwrap_or(&first).clone()))))
    };
    build.into_any()
}
