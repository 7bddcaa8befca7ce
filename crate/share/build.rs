//! Names the engine by its source, so that no change to that can go out under an old version.
//! A library that changes the arithmetic needs a new release number.

use std::path::{Path, PathBuf};
use std::{fs, io};

use xxhash_rust::xxh3::Xxh3Default;

const FOLDERS: [&str; 2] = ["../engine/src", "../schema/src"];

fn main() -> io::Result<()> {
    let mut paths = Vec::new();
    for folder in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        list(Path::new(folder), &mut paths)?;
    }
    paths.sort();
    let mut hasher = Xxh3Default::new();
    for path in paths {
        // A checkout on Windows may have other line ends.
        hasher.update(fs::read_to_string(path)?.replace('\r', "").as_bytes());
    }
    println!("cargo::rustc-env=ENGINE_HASH={:08x}", hasher.digest() >> 32);
    Ok(())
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
