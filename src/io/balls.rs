//! Metaballs as JSON, in files named `NAME.balls.json`.
//!
//! ```json
//! {"version": 1, "threshold": 0.5, "balls": [{"center": [0, 0, 0], "radius": 1, "density": 1}]}
//! ```

use std::path::Path;

use glam::{DQuat, DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::json::{self, Unknown};
use super::source::Fault;
use super::{text, write_atomically};
use crate::metaball::{Ball, Metaballs};
use crate::{Error, Result, Unit};

/// Room for the most balls, each with every key.
const MAX_MIB: u64 = 1024;

pub(super) const UNKNOWN_OUTPUT: &str =
    "metaballs are written as JSON: end the name in .balls.json";

/// What a metaball file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Balls {
    /// The model.
    pub model: Metaballs,
    /// What was ignored, fit to show to a user.
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Body {
    #[serde(default, deserialize_with = "json::given")]
    threshold: Option<f64>,
    unit: Option<Unit>,
    balls: Vec<Stored>,
    #[serde(flatten)]
    unknown: Unknown,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a ball with \"center\" and \"radius\"")]
struct Stored {
    center: DVec3,
    radius: f64,
    #[serde(default, deserialize_with = "json::given")]
    density: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    color: Option<Vec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rotation: Option<DQuat>,
    #[serde(flatten, skip_serializing)]
    unknown: Unknown,
}

/// Whether a file's name, or else the start of its content, says that it holds metaballs.
pub fn holds_balls(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    if path
        .to_string_lossy()
        .to_lowercase()
        .ends_with(".balls.json")
    {
        return true;
    }
    let head = String::from_iter(text::decode(&super::head(path, 4096)).split_whitespace());
    head.starts_with('{') && head.contains("\"balls\":[") && !head.contains("\"asset\":")
}

/// Reads a metaball file.
///
/// # Errors
/// If the file cannot be read, is over 1 GiB, is of a later version or holds an invalid ball.
pub fn read(path: impl AsRef<Path>) -> Result<Balls> {
    let path = path.as_ref();
    let body: Body = json::read(path, MAX_MIB)?;
    let mut warnings = Vec::new();
    json::warn_of(&body.unknown, "top level", &mut warnings);
    let balls = body.balls.iter().enumerate().map(|(i, stored)| {
        json::warn_of(&stored.unknown, format_args!("ball {i}"), &mut warnings);
        let plain = Ball::new(stored.center, stored.radius);
        Ball {
            density: stored.density.unwrap_or(plain.density),
            color: stored.color.unwrap_or(plain.color),
            scale: stored.scale.unwrap_or(plain.scale),
            rotation: stored.rotation.unwrap_or(plain.rotation),
            ..plain
        }
    });
    let mut model =
        Metaballs::new(body.threshold.unwrap_or(0.5), balls.collect()).map_err(|error| {
            let message = error.to_string();
            let (place, cause) = message.split_once(": ").unwrap_or(("top level", &message));
            Fault::new(place, cause).in_file(path)
        })?;
    model.set_unit(body.unit);
    Ok(Balls { model, warnings })
}

/// Checks, before long work, that `path` is a name for a metaball file.
///
/// # Errors
/// If it does not end in `.json`.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    match super::has_extension(path, "json") {
        true => Ok(()),
        false => Err(Error::Invalid(format!(
            "{}: {UNKNOWN_OUTPUT}",
            path.display()
        ))),
    }
}

/// Writes a metaball file, one ball a line.
///
/// # Errors
/// If the name does not end in `.json`, or the file cannot be written.
pub fn write(path: impl AsRef<Path>, model: &Metaballs) -> Result<()> {
    check_output(&path)?;
    write_atomically(path, |out| {
        let threshold = model.threshold();
        let unit = String::from_iter(model.unit().map(|unit| format!("\"unit\": \"{unit}\", ")));
        write!(
            out,
            "{{\"version\": 1, {unit}\"threshold\": {threshold:?}, \"balls\": ["
        )?;
        for (i, ball) in model.balls().iter().enumerate() {
            out.write_all(if i == 0 { b"\n" } else { b",\n" })?;
            let plain = Ball::new(ball.center, ball.radius);
            let stored = Stored {
                center: ball.center,
                radius: ball.radius,
                density: Some(ball.density),
                color: (ball.color != plain.color).then_some(ball.color),
                scale: (ball.scale != plain.scale).then_some(ball.scale),
                rotation: (ball.rotation != plain.rotation).then_some(ball.rotation),
                unknown: Unknown::new(),
            };
            serde_json::to_writer(&mut *out, &stored)?;
        }
        out.write_all(b"\n]}\n")
    })
}
