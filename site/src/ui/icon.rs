//! Line icons, drawn on a grid of 16.

use leptos::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Glyph {
    Book,
    Check,
    Close,
    Down,
    Download,
    Enlarge,
    File,
    Folder,
    Info,
    Lock,
    Pencil,
    Minus,
    Plus,
    Redo,
    Share,
    Undo,
    Up,
    Warning,
}

impl Glyph {
    fn path(self) -> &'static str {
        match self {
            Self::Book => {
                "M8 4.25C6.5 3 4 2.75 1.75 3v9.5C4 12.25 6.5 12.5 8 13.75c1.5-1.25 4-1.5 6.25-1.25V3C12 2.75 9.5 3 8 4.25v9.5"
            }
            Self::Check => "m3 8.5 3.5 3.5L13 4.5",
            Self::Close => "m4 4 8 8m0-8-8 8",
            Self::Down => "M8 3v10m-4-4 4 4 4-4",
            Self::Download => "M8 2.5v8m-3.25-3L8 10.75l3.25-3.25M3 13.5h10",
            Self::Enlarge => "M9.5 3H13v3.5M13 3 9.25 6.75M6.5 13H3V9.5M3 13l3.75-3.75",
            Self::File => "M9.25 1.75h-6v12.5h9.5v-9l-3.5-3.5v3.5h3.5M5.75 8.5h4.5m-4.5 2.75h4.5",
            Self::Folder => "M1.75 3.25h4.5l1.5 1.75h6.5v8H1.75z",
            Self::Info => "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5M8 7.5V11m0-6v.01",
            Self::Lock => "M3.25 7h9.5v6.75h-9.5zM5.25 7V5a2.75 2.75 0 0 1 5.5 0v2",
            Self::Pencil => "m10.75 2.5 2.75 2.75L5.75 13 2.5 13.5l.5-3.25zM9 4.25 11.75 7",
            Self::Minus => "M3 8h10",
            Self::Plus => "M8 3v10M3 8h10",
            Self::Redo => "m10 3.5 3 3-3 3m3-3H6.25a3.25 3.25 0 0 0 0 6.5H8",
            Self::Share => "M8 10V2.25M5 5l3-3 3 3M3 8.5v5.25h10V8.5",
            Self::Undo => "m6 3.5-3 3 3 3m-3-3h6.75a3.25 3.25 0 0 1 0 6.5H8",
            Self::Up => "M8 13V3M4 7l4-4 4 4",
            Self::Warning => "M8 2.25 1.75 13.5h12.5zM8 6.5v3m0 2v.01",
        }
    }
}

/// Hidden from screen readers, so a word must stand beside it.
#[component]
pub fn Icon(glyph: Glyph) -> AnyView {
    view! { <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d=glyph.path() /></svg> }.into_any()
}
