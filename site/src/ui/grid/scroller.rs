//! Turns scrolling and keys into a grid's first row and column.

use leptos::ev::{KeyboardEvent, WheelEvent};
use leptos::html::{Div, Table};
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::ResizeObserver;

use super::geometry::{Geometry, ROW_STEP};
use crate::ui::zoom::extent_of;

#[derive(Clone, Copy)]
pub struct Scroller {
    pub geometry: Memo<Geometry>,
    pub first_row: Memo<usize>,
    pub left: RwSignal<f64>,
    pub table: NodeRef<Table>,
    element: NodeRef<Div>,
    /// In a squeezed list a pixel is many rows, so the row is the truth and the scroll bar follows it.
    row: RwSignal<usize>,
    known_top: StoredValue<i32>,
    unspent_wheel: StoredValue<f64>,
    width: RwSignal<f64>,
    table_height: RwSignal<f64>,
    bar_height: RwSignal<f64>,
}

impl Scroller {
    /// `geometry` is given the width in view.
    pub fn new(geometry: impl Fn(f64) -> Geometry + Send + Sync + 'static) -> Self {
        let (width, row) = (RwSignal::new(0.0), RwSignal::new(0_usize));
        let geometry = Memo::new(move |_| geometry(width.get()));
        let scroller = Self {
            geometry,
            first_row: Memo::new(move |_| row.get().min(geometry.get().last_start())),
            left: RwSignal::new(0.0),
            table: NodeRef::new(),
            element: NodeRef::new(),
            row,
            known_top: StoredValue::new(0),
            unspent_wheel: StoredValue::new(0.0),
            width,
            table_height: RwSignal::new(0.0),
            bar_height: RwSignal::new(0.0),
        };
        Effect::new(move || _ = scroller.watch_sizes());
        scroller
    }

    fn watch_sizes(self) -> Option<()> {
        let (element, table) = (self.element.get()?, self.table.get()?);
        // Resizing from inside the observer's own callback is reported as a loop.
        let on_resize = Closure::<dyn Fn()>::new(move || request_animation_frame(move || _ = self.measure()));
        let observer = ResizeObserver::new(on_resize.as_ref().unchecked_ref()).ok()?;
        observer.observe(&element);
        observer.observe(&table);
        let watching = StoredValue::new_local((observer, on_resize));
        on_cleanup(move || watching.with_value(|(observer, _)| observer.disconnect()));
        self.measure()
    }

    fn measure(self) -> Option<()> {
        let (element, table) = (self.element.try_get_untracked()??, self.table.get_untracked()?);
        self.width.set(element.client_width().into());
        self.bar_height.set((element.offset_height() - element.client_height()).into());
        self.table_height.set(extent_of(&table).1.ceil());
        Some(())
    }

    pub fn show_row(self, row: usize) {
        let geometry = self.geometry.get_untracked();
        let row = row.min(geometry.last_start());
        self.row.set(row);
        if let Some(element) = self.element.get_untracked() {
            element.set_scroll_top(geometry.top_of(row).round() as i32);
            self.known_top.set_value(element.scroll_top());
        }
    }

    pub fn show_column(self, column: usize) {
        if let Some(element) = self.element.get_untracked() {
            element.set_scroll_left((column as f64 * self.geometry.get_untracked().column_width()).ceil() as i32);
        }
    }

    fn move_by(self, rows: isize) {
        self.show_row(self.first_row.get_untracked().saturating_add_signed(rows));
    }

    fn on_scroll(self) {
        let Some(element) = self.element.try_get_untracked().flatten() else { return };
        self.left.set(element.scroll_left().into());
        if element.scroll_top() != self.known_top.get_value() {
            self.known_top.set_value(element.scroll_top());
            self.row.set(self.geometry.get_untracked().row_at(element.scroll_top().into()));
        }
    }

    fn on_wheel(self, event: WheelEvent) {
        let is_vertical = event.delta_y().abs() > event.delta_x().abs() && !event.shift_key() && !event.ctrl_key();
        if is_vertical && self.geometry.get_untracked().is_squeezed() {
            event.prevent_default();
            let step = if event.delta_mode() == WheelEvent::DOM_DELTA_PIXEL { ROW_STEP } else { 1.0 };
            let rows = self.unspent_wheel.get_value() + event.delta_y() / step;
            self.unspent_wheel.set_value(rows.fract());
            self.move_by(rows as isize);
        }
    }

    fn on_key(self, event: KeyboardEvent) {
        if event.target() != event.current_target() || event.alt_key() {
            return;
        }
        let geometry = self.geometry.get_untracked();
        let page = geometry.rows_in_view as isize;
        let column = (self.left.get_untracked() / geometry.column_width()).round() as usize;
        match event.key().as_str() {
            "ArrowUp" => self.move_by(-1),
            "ArrowDown" => self.move_by(1),
            "PageUp" => self.move_by(-page),
            "PageDown" => self.move_by(page),
            "Home" => self.show_row(0),
            "End" => self.show_row(usize::MAX),
            "ArrowLeft" => self.show_column(column.saturating_sub(1)),
            "ArrowRight" => self.show_column(column + 1),
            _ => return,
        }
        event.prevent_default();
    }

    pub fn around(self, table: AnyView) -> AnyView {
        let px = |length: f64| format!("{length}px");
        let geometry = move || self.geometry.get();
        view! {
            <div class="grid-frame">
                <div
                    class="grid-scroller"
                    node_ref=self.element
                    role="group"
                    aria-label="Scroll with the arrow keys"
                    tabindex="0"
                    style:height=move || px(self.table_height.get() + self.bar_height.get())
                    style=("--number-width", move || px(geometry().number_width()))
                    style=("--column-width", move || px(geometry().column_width()))
                    on:scroll=move |_| self.on_scroll()
                    on:wheel=move |event| self.on_wheel(event)
                    on:keydown=move |event| self.on_key(event)
                >
                    <div
                        style:height=move || px(self.table_height.get() + geometry().travel())
                        style:width=move || px(geometry().width_of(geometry().columns).round())
                    >
                        {table}
                    </div>
                </div>
            </div>
        }
        .into_any()
    }
}
