//! Steps of sculpting as JSON, for metaballs or for a volume.
//!
//! ```json
//! {"version": 1, "camera": {"eye": [0, 0, 4], "target": [0, 0, 0]},
//!  "edits": [{"op": "add", "pixel": [512, 384], "radius": 0.3}, {"op": "delete", "ball": 0}]}
//! ```

use std::path::Path;

use glam::{DVec2, DVec3, Vec3};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::json::{self, Unknown};
use super::source::Fault;
use crate::Result;
use crate::camera::Camera;
use crate::metaball::{BallId, Edit, Target};
use crate::raycast::Place;
use crate::voxel::{self, Tool};

const MAX_MIB: u64 = 256;

/// What an edits file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edits<E = Edit> {
    /// The edits, in order.
    pub edits: Vec<E>,
    /// The camera of every edit that names none.
    pub camera: Option<Camera>,
    /// What was ignored, fit to show to a user.
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Body {
    camera: Option<Camera>,
    edits: Vec<Stored>,
    #[serde(flatten)]
    unknown: Unknown,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Op {
    Add,
    Carve,
    Move,
    Resize,
    Delete,
    Pick,
    Smooth,
}

#[derive(Deserialize)]
#[serde(expecting = "an edit with \"op\"")]
struct Stored {
    op: Op,
    camera: Option<Camera>,
    pixel: Option<DVec2>,
    at: Option<DVec3>,
    ball: Option<u32>,
    #[serde(default, deserialize_with = "json::given")]
    offset: Option<f64>,
    radius: Option<f64>,
    #[serde(default, deserialize_with = "json::given")]
    density: Option<f64>,
    color: Option<Vec3>,
    by: Option<DVec3>,
    factor: Option<f64>,
    #[serde(default, deserialize_with = "json::given")]
    strength: Option<f64>,
    #[serde(flatten)]
    unknown: Unknown,
}

/// A point of a camera's picture.
type Picked = Option<(Camera, DVec2)>;

fn needs(what: &str) -> String {
    format!("it needs {what}")
}

impl Stored {
    /// Checks that its keys go together, and returns its pixel if it has one.
    fn picked(&self, camera: Option<Camera>) -> Result<Picked, String> {
        let adds = matches!(self.op, Op::Add | Op::Carve);
        let dabs = adds || self.op == Op::Smooth;
        let keys = [
            ("at", self.at.is_some(), dabs),
            ("ball", self.ball.is_some(), !dabs),
            ("offset", self.offset.is_some(), dabs && self.at.is_none()),
            ("radius", self.radius.is_some(), dabs),
            ("density", self.density.is_some(), adds),
            ("color", self.color.is_some(), adds),
            ("by", self.by.is_some(), self.op == Op::Move),
            ("factor", self.factor.is_some(), self.op == Op::Resize),
        ];
        if let Some((key, ..)) = keys.iter().find(|&&(_, given, taken)| given && !taken) {
            return Err(format!("\"{key}\" does not go with this edit"));
        }
        match (self.pixel, self.camera.or(camera)) {
            (Some(_), None) => Err(needs("a \"camera\", here or at the top of the file")),
            (pixel, camera) => Ok(camera.zip(pixel)),
        }
    }

    fn place(&self, picked: Picked) -> Result<Place, String> {
        match (picked, self.at) {
            (Some((camera, point_px)), None) => Ok(Place::Picked {
                camera,
                point_px,
                offset: self.offset.unwrap_or(0.0),
            }),
            (None, Some(at)) => Ok(Place::At(at)),
            _ => Err(needs("either \"pixel\" or \"at\"")),
        }
    }

    fn radius(&self) -> Result<f64, String> {
        self.radius.ok_or_else(|| needs("\"radius\""))
    }

    /// With the keys that it ignores.
    fn for_volume(&self, picked: Picked) -> Result<(voxel::Edit, Vec<&str>), String> {
        let tool = match self.op {
            Op::Add if self.density.is_some_and(|density| density < 0.0) => Tool::Carve,
            Op::Add => Tool::Add,
            Op::Carve => Tool::Carve,
            Op::Smooth => Tool::Smooth,
            Op::Pick if self.ball.is_none() => {
                let (camera, point_px) = picked.ok_or_else(|| needs("\"pixel\""))?;
                return Ok((voxel::Edit::Inspect(camera, point_px), self.idle_strength()));
            }
            _ => return Err("a volume has no balls: it takes add, carve, smooth and pick".into()),
        };
        let edit = voxel::Edit::Dab {
            tool,
            place: self.place(picked)?,
            radius: self.radius()?,
            strength: self
                .strength
                .filter(|_| tool == Tool::Smooth)
                .unwrap_or(1.0),
        };
        let mut ignored = self.idle_strength();
        ignored.extend(self.color.map(|_| "color"));
        ignored.extend(self.density.filter(|d| d.abs() != 1.0).map(|_| "density"));
        Ok((edit, ignored))
    }

    fn idle_strength(&self) -> Vec<&str> {
        Vec::from_iter(
            self.strength
                .filter(|_| self.op != Op::Smooth)
                .map(|_| "strength"),
        )
    }

    fn for_balls(&self, picked: Picked) -> Result<Edit, String> {
        let target = || match (picked, self.ball) {
            (Some((camera, point_px)), None) => Ok(Target::Picked(camera, point_px)),
            (None, Some(index)) => Ok(Target::Ball(BallId(index))),
            _ => Err(needs("either \"pixel\" or \"ball\"")),
        };
        Ok(match self.op {
            Op::Add | Op::Carve => Edit::Add {
                place: self.place(picked)?,
                radius: self.radius()?,
                density: match self.density.unwrap_or(1.0) {
                    density if self.op == Op::Carve => -density.abs(),
                    density => density,
                },
                color: self.color,
            },
            Op::Move => Edit::Move(target()?, self.by.ok_or_else(|| needs("\"by\""))?),
            Op::Resize => Edit::Resize(target()?, self.factor.ok_or_else(|| needs("\"factor\""))?),
            Op::Delete => Edit::Delete(target()?),
            Op::Pick => Edit::Inspect(target()?),
            Op::Smooth => return Err("only a volume can be smoothed".into()),
        })
    }
}

/// Reads an edits file for metaballs.
///
/// # Errors
/// If the file cannot be read, is over 256 MiB, is of a later version or holds an incomplete edit.
pub fn read(path: impl AsRef<Path>) -> Result<Edits> {
    read_as(path.as_ref(), |stored, picked| {
        Ok((stored.for_balls(picked)?, stored.idle_strength()))
    })
}

/// Reads an edits file for a volume.
///
/// # Errors
/// As [`read`], or if an edit concerns a ball.
pub fn read_for_volume(path: impl AsRef<Path>) -> Result<Edits<voxel::Edit>> {
    read_as(path.as_ref(), Stored::for_volume)
}

fn read_as<E>(
    path: &Path,
    edit: impl Fn(&Stored, Picked) -> Result<(E, Vec<&str>), String>,
) -> Result<Edits<E>> {
    let body: Body = json::read(path, MAX_MIB)?;
    let (mut edits, mut warnings) = (Vec::new(), Vec::new());
    json::warn_of(&body.unknown, "top level", &mut warnings);
    for (i, stored) in body.edits.iter().enumerate() {
        let place = format!("edit {i}");
        let made = stored
            .picked(body.camera)
            .and_then(|picked| edit(stored, picked));
        let (made, ignored) = made.map_err(|cause| Fault::new(&place, cause).in_file(path))?;
        edits.push(made);
        let mut unknown = stored.unknown.clone();
        unknown.extend(ignored.iter().map(|&key| (key.to_owned(), IgnoredAny)));
        json::warn_of(&unknown, place, &mut warnings);
    }
    Ok(Edits {
        edits,
        camera: body.camera,
        warnings,
    })
}
