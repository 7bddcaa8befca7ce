//! The problems of files that cannot be unpacked.

use kernelwood_schema::Problem;

pub fn changed(file: &str) -> Problem {
    Problem::new("file_changed", format!("{file} has changed since it was read."), "Choose it again.")
}

pub fn damaged(file: &str, why: &str) -> Problem {
    Problem::new("damaged_file", format!("{file} is damaged: {why}."), "Download, copy or save it again.")
}

pub fn cut_short(file: &str) -> Problem {
    damaged(file, "it ends too early")
}

pub fn encrypted(file: &str) -> Problem {
    let remedy = "Open it with its password, and save or unpack a copy without one.";
    Problem::new("encrypted_file", format!("{file} is protected by a password."), remedy)
}
