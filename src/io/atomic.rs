//! Atomic writes: a file is either whole or as it was.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Lets `write` fill a temporary file, which replaces `path` only if all went well.
///
/// Missing folders are made, a symbolic link is followed and an older file's permissions are kept.
/// A device or a pipe is written to directly.
///
/// # Errors
/// What `write` or the system reports, with the path.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    replace(path, write).map_err(|source| Error::Io {
        path: path.to_owned(),
        source,
    })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.flush()
    };
    let older = fs::metadata(path).ok();
    if older.as_ref().is_some_and(|older| !older.is_file()) {
        return fill(&File::create(path)?);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::InvalidFilename)?;
    fs::create_dir_all(folder)?;
    // `create_new` gives the permissions of an ordinary new file, where a temporary one is private.
    let mut builder = tempfile::Builder::new();
    let temporary = builder
        .prefix(".marume-")
        .make_in(folder, |name| File::create_new(name))?;
    fill(temporary.as_file())?;
    if let Some(older) = older {
        temporary.as_file().set_permissions(older.permissions())?;
        // Without this a power cut could leave neither the older content nor the new.
        temporary.as_file().sync_data()?;
    }
    temporary.persist(&path).map(drop).map_err(|e| e.error)
}
