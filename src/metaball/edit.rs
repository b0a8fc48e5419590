//! Adding, carving, moving, resizing and deleting balls, by what is under the pen.

use glam::{DVec2, DVec3, Vec3};

use super::{Ball, BallId, Caster, Metaballs, Pick};
use crate::camera::Camera;
use crate::raycast::Place;
use crate::{Error, Result};

/// Which ball is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Target {
    /// This one.
    Ball(BallId),
    /// The one with the greatest share of the surface under a point of this camera's picture.
    Picked(Camera, DVec2),
}

/// One step of sculpting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// Appends a sphere. One of negative density carves.
    Add {
        /// Its centre.
        place: Place,
        /// As [`Ball::radius`].
        radius: f64,
        /// As [`Ball::density`].
        density: f64,
        /// By default that of the ball with the greatest share where it was picked, or else clay.
        color: Option<Vec3>,
    },
    /// Moves a ball by this much.
    Move(Target, DVec3),
    /// Multiplies a ball's radius.
    Resize(Target, f64),
    /// Removes a ball. Those after it move up by one.
    Delete(Target),
    /// Changes nothing, and reports the ball and what was picked.
    Inspect(Target),
}

/// What an edit did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edited {
    /// The ball that it concerned.
    pub ball: BallId,
    /// What it picked, if it did, before the change.
    pub pick: Option<Pick>,
    /// That ball as it was and as it is, for [`Caster::recast`].
    pub changed: Vec<Ball>,
}

impl Edit {
    /// Changes a model and the caster that holds it, or on failure neither.
    ///
    /// # Errors
    /// If a pick meets nothing, there is no such ball, or the ball would be invalid.
    pub fn apply(&self, model: &mut Metaballs, caster: &mut Caster) -> Result<Edited> {
        let pick_at = |camera: &Camera, point_px: DVec2| {
            let missed = || Error::Invalid(format!("there is no surface at the pixel {point_px}"));
            caster.pick(camera, point_px)?.ok_or_else(missed)
        };
        let chief = |pick: &Pick| pick.shares.first().map(|share| share.0);
        let find = |target: Target| {
            let (id, pick) = match target {
                Target::Ball(id) => (Some(id), None),
                Target::Picked(camera, point_px) => {
                    let pick = pick_at(&camera, point_px)?;
                    (chief(&pick), Some(pick))
                }
            };
            let (id, count) = (id.unwrap_or(BallId(u32::MAX)), model.balls.len());
            let none = || Error::Invalid(format!("there is no ball {} among {count}", id.0));
            Ok::<_, Error>((id, pick, *model.balls.get(id.index()).ok_or_else(none)?))
        };
        let (id, pick, old, new) = match *self {
            Self::Add {
                place,
                radius,
                density,
                color,
            } => {
                let (center, pick) = place.find(pick_at, |pick| (pick.position, pick.normal))?;
                let mut ball = Ball::new(center, radius);
                let under = pick
                    .as_ref()
                    .and_then(chief)
                    .and_then(|id| model.balls.get(id.index()));
                ball.color = color.unwrap_or(under.unwrap_or(&ball).color);
                ball.density = density;
                super::model::check_whole(model.threshold(), model.balls.len() + 1)?;
                (BallId(model.balls.len() as u32), pick, None, Some(ball))
            }
            Self::Move(target, by) => {
                let (id, pick, old) = find(target)?;
                let center = old.center + by;
                (id, pick, Some(old), Some(Ball { center, ..old }))
            }
            Self::Resize(target, factor) => {
                let (id, pick, old) = find(target)?;
                let radius = old.radius * factor;
                (id, pick, Some(old), Some(Ball { radius, ..old }))
            }
            Self::Delete(target) => {
                let (id, pick, old) = find(target)?;
                (id, pick, Some(old), None)
            }
            Self::Inspect(target) => {
                let (id, pick, _) = find(target)?;
                (id, pick, None, None)
            }
        };
        if let Some(Err(cause)) = new.map(|ball| ball.check(model.threshold())) {
            return Err(Error::Invalid(format!("ball {}: {cause}", id.0)));
        }
        let place_of = |ball: Option<Ball>| id.index()..id.index() + usize::from(ball.is_some());
        model.balls.splice(place_of(old), new);
        if let Err(error) = caster.set_balls(model) {
            model.balls.splice(place_of(new), old);
            return Err(error);
        }
        Ok(Edited {
            ball: id,
            pick,
            changed: old.into_iter().chain(new).collect(),
        })
    }
}
