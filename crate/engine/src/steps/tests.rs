mod each;
mod suggestions;
mod twin;
