//! Strokes as JSON, so that whatever the pen did a script can do again.
//!
//! ```json
//! {"version": 1, "strokes": [{"camera": {"eye": [0, 0, 4], "target": [0, 0, 0]},
//!   "mode": "split", "closed": false, "points": [[10, 300], [790, 320, 0.5]]}]}
//! ```

use std::path::Path;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::source::Fault;
use super::{json, write_atomically};
use crate::camera::Camera;
use crate::stroke::{Mode, Sample, Stroke};
use crate::{Error, Result};

const VERSION: f64 = 1.0;

/// The largest file: tens of millions of points.
const MAX_MIB: u64 = 256;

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
    unknown: json::Unknown,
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
    let path = path.as_ref();
    let Body { strokes: stored } = json::read(path, MAX_MIB)?;
    let (mut strokes, mut warnings) = (Vec::new(), Vec::new());
    for (i, stored) in stored.into_iter().enumerate() {
        let mut stroke = Stroke::new(
            stored.camera,
            stored.points.into_iter().map(|point| point.0),
        );
        (stroke.mode, stroke.closed) = (stored.mode, stored.closed);
        stroke
            .check()
            .map_err(|cause| Fault::new(format_args!("stroke {i}"), cause).in_file(path))?;
        strokes.push(stroke);
        json::warn_of(&stored.unknown, format_args!("stroke {i}"), &mut warnings);
    }
    Ok(Strokes { strokes, warnings })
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
                unknown: json::Unknown::new(),
            };
            serde_json::to_writer(&mut *out, &stored)?;
        }
        out.write_all(b"\n]}\n")
    })
}
