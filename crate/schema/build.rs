//! Sets `SOURCE_HASH` to a hash of the source of the crate being built, and of all of ours that it depends on.
//!
//! The engine runs this too, so that no change to its source can go out under an old version.
//! A library that changes the arithmetic needs a new release number.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use xxhash_rust::xxh3::Xxh3Default;

fn main() -> io::Result<()> {
    let mut paths = Vec::new();
    for name in crates_from(env!("CARGO_PKG_NAME").trim_start_matches("kernelwood-"))? {
        let folder = format!("../{name}/src");
        println!("cargo::rerun-if-changed={folder}");
        list(Path::new(&folder), &mut paths)?;
    }
    paths.sort();
    let mut hasher = Xxh3Default::new();
    for path in paths {
        // A checkout on Windows may have other line ends.
        hasher.update(fs::read_to_string(path)?.replace('\r', "").as_bytes());
    }
    println!("cargo::rustc-env=SOURCE_HASH={:08x}", hasher.digest() >> 32);
    Ok(())
}

/// The crate and all of ours that it depends on. The manifests name them, so a new one can't be forgotten.
fn crates_from(name: &str) -> io::Result<BTreeSet<String>> {
    let path = format!("../{name}/Cargo.toml");
    println!("cargo::rerun-if-changed={path}");
    let mut names = BTreeSet::from([name.to_owned()]);
    for line in fs::read_to_string(path)?.lines().take_while(|line| *line != "[dev-dependencies]") {
        if let Some(rest) = line.strip_prefix("kernelwood-") {
            names.extend(crates_from(rest.split(['.', ' ']).next().unwrap_or(rest))?);
        }
    }
    Ok(names)
}

fn list(folder: &Path, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        match entry?.path() {
            path if path.file_stem().is_some_and(|stem| stem == "tests") => {}
            path if path.is_dir() => list(&path, paths)?,
            path if path.extension().is_some_and(|ending| ending == "rs") => paths.push(path),
            _ => {}
        }
    }
    Ok(())
}
