//! Strokes as JSON, so that whatever the pen did a script can do again.
//!
//! ```json
//! {"version": 1, "strokes": [{"camera": {"eye": [0, 0, 4], "target": [0, 0, 0]},
//!   "mode": "split", "closed": false, "points": [[10, 300], [790, 320, 0.5]]}]}
//! ```

use std::collections::BTreeMap;
use std::path::Path;

use glam::DVec2;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::source::{Fault, MAX_WARNINGS, Parsed, quoted};
use super::{text, write_atomically};
use crate::camera::Camera;
use crate::stroke::{Mode, Sample, Stroke};
use crate::{Error, Result};

const VERSION: f64 = 1.0;

/// The largest file: tens of millions of points.
const MOST_BYTES: u64 = 1 << 28;

/// What a stroke file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strokes {
    /// The strokes in the order in which they were drawn.
    pub strokes: Vec<Stroke>,
    /// What was ignored, fit to show to a user.
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with \"version\" and \"strokes\"")]
struct Header {
    version: f64,
}

#[derive(Deserialize)]
struct Body {
    strokes: Vec<Stored>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a stroke with \"camera\" and \"points\"")]
struct Stored {
    camera: Camera,
    #[serde(default)]
    mode: Mode,
    #[serde(default)]
    closed: bool,
    points: Vec<Point>,
    #[serde(flatten, skip_serializing)]
    unknown: BTreeMap<String, IgnoredAny>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "Vec<f64>")]
struct Point(Sample);

impl TryFrom<Vec<f64>> for Point {
    type Error = String;

    fn try_from(numbers: Vec<f64>) -> Result<Self, String> {
        match numbers[..] {
            [x, y] => Ok(Self(DVec2::new(x, y).into())),
            [x, y, pressure] => Ok(Self(Sample::new(DVec2::new(x, y), pressure))),
            _ => Err(format!(
                "a point is [x, y] or [x, y, pressure], not {} numbers",
                numbers.len()
            )),
        }
    }
}

impl From<Point> for Vec<f64> {
    fn from(Point(sample): Point) -> Self {
        let pressure = Some(sample.pressure).filter(|&pressure| pressure != 1.0);
        sample
            .position_px
            .to_array()
            .into_iter()
            .chain(pressure)
            .collect()
    }
}

/// Reads a stroke file.
///
/// # Errors
/// If the file cannot be read, is over 256 MiB, is of a later version or holds an invalid stroke.
pub fn read(path: impl AsRef<Path>) -> Result<Strokes> {
    use std::io::Read;
    let (path, mut bytes) = (path.as_ref(), Vec::new());
    let file = std::fs::File::open(path);
    let read = file.and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    read.map_err(|source| Error::Io {
        path: path.to_owned(),
        source,
    })?;
    decode(&bytes).map_err(|fault| fault.in_file(path))
}

fn decode(bytes: &[u8]) -> Parsed<Strokes> {
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Fault::at_byte(
            MOST_BYTES as usize,
            "a stroke file holds at most 256 MiB",
        ));
    }
    let text = text::decode(bytes);
    // The version is read first, since a later one may mean something else by the rest.
    let Header { version } = serde_json::from_str(&text).map_err(syntax)?;
    if version != VERSION {
        return Err(Fault::new(
            "version",
            format_args!("this program reads version {VERSION}, not {version}"),
        ));
    }
    let Body { strokes: stored } = serde_json::from_str(&text).map_err(syntax)?;
    let (mut strokes, mut warnings) = (Vec::new(), Vec::new());
    for (i, stored) in stored.into_iter().enumerate() {
        let mut stroke = Stroke::new(
            stored.camera,
            stored.points.into_iter().map(|point| point.0),
        );
        (stroke.mode, stroke.closed) = (stored.mode, stored.closed);
        stroke
            .check()
            .map_err(|cause| Fault::new(format_args!("stroke {i}"), cause))?;
        strokes.push(stroke);
        let unknown = stored.unknown.keys().take(MAX_WARNINGS - warnings.len());
        warnings.extend(unknown.map(|key| format!("stroke {i}: ignored the key {}", quoted(key))));
    }
    Ok(Strokes { strokes, warnings })
}

fn syntax(error: serde_json::Error) -> Fault {
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(&*message, |parts| parts.0);
    let cause: String = cause
        .chars()
        .filter(|c| !c.is_control())
        .take(200)
        .collect();
    Fault::new(
        format_args!("line {}, column {}", error.line(), error.column()),
        cause,
    )
}

/// Writes a stroke file, one stroke a line.
///
/// # Errors
/// If a stroke is invalid or the file cannot be written.
pub fn write(path: impl AsRef<Path>, strokes: &[Stroke]) -> Result<()> {
    for (i, stroke) in strokes.iter().enumerate() {
        stroke
            .check()
            .map_err(|cause| Error::Invalid(format!("stroke {i}: {cause}")))?;
    }
    write_atomically(path, |out| {
        write!(out, "{{\"version\": {VERSION}, \"strokes\": [")?;
        for (i, stroke) in strokes.iter().enumerate() {
            out.write_all(if i == 0 { b"\n" } else { b",\n" })?;
            let stored = Stored {
                camera: stroke.camera,
                mode: stroke.mode,
                closed: stroke.closed,
                points: stroke.points.iter().copied().map(Point).collect(),
                unknown: BTreeMap::new(),
            };
            serde_json::to_writer(&mut *out, &stored)?;
        }
        out.write_all(b"\n]}\n")
    })
}
