//! Kernelwood's page. It edits a recipe, sends it to the engine and shows what comes back.

mod app;
mod client;
mod places;
mod platform;
mod state;
mod ui;

fn main() {
    console_error_panic_hook::set_once();
    leptos::mount::mount_to_body(app::App);
}
