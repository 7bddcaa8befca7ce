mod model;
mod twin;
mod view;
