//! Expands the `#include "path"` lines of the WGSL in `kernels/` and `shaders/` into `OUT_DIR`.
//!
//! Paths start at the package root, and a file is included once however often it is named.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?).join("wgsl");
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    for folder in ["kernels", "shaders"] {
        println!("cargo::rerun-if-changed={folder}");
        if Path::new(folder).is_dir() {
            expand_folder(Path::new(folder), &out)?;
        }
    }

    // Tests that read the corpus are reported as ignored when there is none.
    println!("cargo::rerun-if-env-changed=MARUME_CORPUS");
    if env::var_os("MARUME_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
    Ok(())
}

fn expand_folder(folder: &Path, out: &Path) -> io::Result<()> {
    fs::create_dir_all(out.join(folder))?;
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            expand_folder(&path, out)?;
        } else if path.extension().is_some_and(|e| e == "wgsl") {
            let mut text = String::new();
            expand(&path, &mut BTreeSet::new(), &mut text)?;
            fs::write(out.join(&path), text)?;
        }
    }
    Ok(())
}

/// Appends a file and what it includes to `text`. `hardware/` reads the shaders with this too.
pub fn expand(path: &Path, seen: &mut BTreeSet<PathBuf>, text: &mut String) -> io::Result<()> {
    if !seen.insert(path.to_owned()) {
        return Ok(());
    }
    let source = fs::read_to_string(path)
        .map_err(|e| io::Error::new(e.kind(), format!("{}: {e}", path.display())))?;
    for line in source.lines() {
        match line.strip_prefix("#include ") {
            Some(name) => expand(Path::new(name.trim().trim_matches('"')), seen, text)?,
            None => text.extend([line, "\n"]),
        }
    }
    Ok(())
}
