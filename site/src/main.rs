//! Kernelwood's page. It edits a recipe, sends it to the engine and shows what comes back.

mod app;
mod assets;
mod assignment;
mod chart;
mod claim;
mod class;
mod columns;
mod data;
mod engine;
mod explore;
mod guide;
mod home;
mod lesson;
mod models;
mod number;
mod pieces;
mod predict;
mod prepare;
mod results;
mod route;
mod search;
mod sharing;
mod state;
mod ui;
mod words;

fn main() {
    console_error_panic_hook::set_once();
    leptos::mount::mount_to_body(app::App);
}
