//! The JSON of benchmark results and tuning files.

use std::io::Read;
use std::path::Path;

use marume::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::about;

/// That of both kinds of file.
pub const VERSION: u32 = 1;
/// A run takes some 20 KB.
const MAX_BYTES: u64 = 1 << 20;

/// Reads a file of [`VERSION`], in UTF-8 or, as PowerShell redirects output, in UTF-16.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with \"version\"")]
    struct Header {
        version: f64,
    }
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path);
    let read = file.and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| about(path, cause))? as u64 > MAX_BYTES {
        return Err(about(path, "such a file holds at most 1 MiB"));
    }
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let syntax = |cause: serde_json::Error| about(path, plain(&cause.to_string()));
    let Header { version } = serde_json::from_str(&text).map_err(syntax)?;
    if version != f64::from(VERSION) {
        let cause = format_args!("this program reads version {VERSION}, not {version}");
        return Err(about(path, cause));
    }
    marume::io::parse_json(&text).map_err(syntax)
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    marume::io::write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Text from a file, with nothing left in it that a terminal would obey.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
