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
    parse(&text).map_err(syntax)
}

/// Parses JSON in which a whole number may be written as `1.0` or `1e3`, as many programs do.
///
/// # Errors
/// If it is no JSON, or not that of a `T`.
pub fn parse<T: DeserializeOwned>(text: &str) -> serde_json::Result<T> {
    serde_json::from_str(text).or_else(|error| match error.is_data() {
        true => serde_json::from_str(&respell(text, whole_number)),
        false => Err(error),
    })
}

/// The plain digits of a number that is whole, within the range where `f64` tells.
pub(super) fn whole_number(word: &str) -> Option<String> {
    let value = word
        .parse::<f64>()
        .ok()
        .filter(|x| x.fract() == 0.0 && x.abs() < 9e15)?;
    Some((value as i64).to_string())
}

/// The text with other spellings for some of the numbers and words outside its strings. They are
/// padded, so that errors keep their columns.
pub(super) fn respell(text: &str, spelling: impl Fn(&str) -> Option<String>) -> String {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || "+-.#".contains(c);
    let (mut out, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let mut is_escaped = true;
        let ends_string = |c: char| {
            let ends = c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            ends
        };
        let length = match first {
            '"' => rest.find(ends_string).map(|at| at + 1),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)),
            _ => Some(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        let new = is_in_word(first).then(|| spelling(token)).flatten();
        let new = new.as_deref().unwrap_or(token);
        out.extend(std::iter::repeat_n(
            ' ',
            token.len().saturating_sub(new.len()),
        ));
        out.push_str(new);
    }
    out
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
