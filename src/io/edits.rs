//! Steps of sculpting as JSON.
//!
//! ```json
//! {"version": 1, "camera": {"eye": [0, 0, 4], "target": [0, 0, 0]},
//!  "edits": [{"op": "add", "pixel": [512, 384], "radius": 0.3}, {"op": "delete", "ball": 0}]}
//! ```

use std::path::Path;

use glam::{DVec2, DVec3, Vec3};
use serde::Deserialize;

use super::json::{self, Unknown};
use super::source::Fault;
use crate::Result;
use crate::camera::Camera;
use crate::metaball::{BallId, Edit, Place, Target};

const MOST_MIB: u64 = 256;

/// What an edits file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edits {
    /// The edits, in order.
    pub edits: Vec<Edit>,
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
    #[serde(flatten)]
    unknown: Unknown,
}

impl Stored {
    fn edit(&self, camera: Option<Camera>) -> Result<Edit, String> {
        let adds = matches!(self.op, Op::Add | Op::Carve);
        let keys = [
            ("at", self.at.is_some(), adds),
            ("ball", self.ball.is_some(), !adds),
            ("offset", self.offset.is_some(), adds && self.at.is_none()),
            ("radius", self.radius.is_some(), adds),
            ("density", self.density.is_some(), adds),
            ("color", self.color.is_some(), adds),
            ("by", self.by.is_some(), self.op == Op::Move),
            ("factor", self.factor.is_some(), self.op == Op::Resize),
        ];
        if let Some((key, ..)) = keys.iter().find(|&&(_, given, taken)| given && !taken) {
            return Err(format!("\"{key}\" does not go with this edit"));
        }
        let needs = |what: &str| format!("it needs {what}");
        let picked = match (self.pixel, self.camera.or(camera)) {
            (Some(_), None) => return Err(needs("a \"camera\", here or at the top of the file")),
            (pixel, camera) => camera.zip(pixel),
        };
        let target = || match (picked, self.ball) {
            (Some((camera, point_px)), None) => Ok(Target::Picked(camera, point_px)),
            (None, Some(index)) => Ok(Target::Ball(BallId(index))),
            _ => Err(needs("either \"pixel\" or \"ball\"")),
        };
        Ok(match self.op {
            Op::Add | Op::Carve => Edit::Add {
                place: match (picked, self.at) {
                    (Some((camera, point_px)), None) => Place::Picked {
                        camera,
                        point_px,
                        offset: self.offset.unwrap_or(0.0),
                    },
                    (None, Some(at)) => Place::At(at),
                    _ => return Err(needs("either \"pixel\" or \"at\"")),
                },
                radius: self.radius.ok_or_else(|| needs("\"radius\""))?,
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
        })
    }
}

/// Reads an edits file.
///
/// # Errors
/// If the file cannot be read, is over 256 MiB, is of a later version or holds an incomplete edit.
pub fn read(path: impl AsRef<Path>) -> Result<Edits> {
    let path = path.as_ref();
    let body: Body = json::read(path, MOST_MIB)?;
    let (mut edits, mut warnings) = (Vec::new(), Vec::new());
    json::warn_of(&body.unknown, "top level", &mut warnings);
    for (i, stored) in body.edits.iter().enumerate() {
        let (place, edit) = (format!("edit {i}"), stored.edit(body.camera));
        edits.push(edit.map_err(|cause| Fault::new(&place, cause).in_file(path))?);
        json::warn_of(&stored.unknown, place, &mut warnings);
    }
    Ok(Edits {
        edits,
        camera: body.camera,
        warnings,
    })
}
