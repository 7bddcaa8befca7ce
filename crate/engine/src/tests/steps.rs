mod each;
mod spellings;
mod suggestions;
mod twin;
