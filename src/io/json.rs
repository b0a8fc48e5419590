//! What the versioned JSON formats share: a limit on size, the version, and errors with a place.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::source::{Fault, MAX_WARNINGS, quoted};
use super::text;
use crate::{Error, ErrorKind, Result};

/// The keys of an object that mean nothing to this version, for `#[serde(flatten)]`.
pub(super) type Unknown = BTreeMap<String, IgnoredAny>;

#[derive(Deserialize)]
#[serde(expecting = "an object with \"version\"")]
struct Header {
    version: f64,
}

/// Reads a file of version 1 and at most `most_mib` MiB.
pub(super) fn read<T: DeserializeOwned>(path: &Path, most_mib: u64) -> Result<T> {
    let (most, mut bytes) = (most_mib << 20, Vec::new());
    let read = std::fs::File::open(path).and_then(|f| f.take(most + 1).read_to_end(&mut bytes));
    read.map_err(|source| Error::Io {
        path: path.to_owned(),
        source,
    })?;
    if bytes.len() as u64 > most {
        let cause = format_args!("such a file holds at most {most_mib} MiB");
        return Err(Fault::at_byte(most as usize, cause)
            .of_kind(ErrorKind::Limit)
            .in_file(path));
    }
    let text = text::decode(&bytes);
    let syntax = |error: serde_json::Error| {
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |parts| parts.0);
        let cause = String::from_iter(cause.chars().filter(|c| !c.is_control()).take(200));
        let place = format_args!("line {}, column {}", error.line(), error.column());
        Fault::new(place, cause).in_file(path)
    };
    // The version is read first, since a later one may mean something else by the rest.
    let Header { version } = serde_json::from_str(&text).map_err(syntax)?;
    if version != 1.0 {
        let cause = format_args!("this program reads version 1, not {version}");
        return Err(Fault::new("version", cause)
            .of_kind(ErrorKind::UnknownVersion)
            .in_file(path));
    }
    serde_json::from_str(&text).map_err(syntax)
}

/// For a key that may be left out but not be null, which is how JavaScript writes a NaN.
pub(super) fn given<'de, D, T>(from: D) -> Result<Option<T>, D::Error>
where
    D: serde::Deserializer<'de>,
    T: Deserialize<'de>,
{
    T::deserialize(from).map(Some)
}

/// Adds a warning for each unknown key, up to the limit on warnings.
pub(super) fn warn_of(unknown: &Unknown, place: impl Display, warnings: &mut Vec<String>) {
    let keys = unknown.keys().filter(|&key| key != "version");
    let keys = keys.take(MAX_WARNINGS - warnings.len());
    warnings.extend(keys.map(|key| format!("{place}: ignored the key {}", quoted(key))));
}
