//! Where a picture is taken from.
//!
//! The world is right-handed. Pixel (0, 0) is the top left one, and its ray passes through the
//! picture coordinates (0.5, 0.5).

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec2, DVec3, DVec4, Mat4};
use serde::{Deserialize, Serialize};

use crate::mesh::Bounds;
use crate::{Error, Result};

/// The near plane, as a fraction of the distance to the target. Reversed floating-point depth
/// loses no precision however near it is.
pub(crate) const NEAR: f64 = 1e-5;

/// The part of the picture's width or height that a framed model spans.
const FILL: f64 = 0.88;

/// The sine of the least angle between the line of sight and `up`.
const MIN_TILT: f64 = 1e-9;

/// A perspective camera, always valid.
///
/// As JSON: `{"eye": [0, 0, 4], "target": [0, 0, 0], "up": [0, 1, 0], "fov": 40, "size": [800, 600]}`,
/// where the last three have the defaults of [`CameraOptions`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Camera {
    eye: DVec3,
    target: DVec3,
    up: DVec3,
    fov: f64,
    size: [u32; 2],
}

/// What is asked of a camera. [`Camera::framing`] chooses whatever is left open.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CameraOptions {
    /// By default in front of the model, to the right and above, far enough to see all of it.
    pub eye: Option<DVec3>,
    /// By default the middle of the model's bounds, shifted to centre the model in the picture
    /// unless `eye` is given.
    pub target: Option<DVec3>,
    /// By default +y, or the z axis for a camera that looks along y.
    pub up: Option<DVec3>,
    /// The vertical field of view in degrees; 40 by default.
    pub fov: f64,
    /// Width and height in pixels; 1024 x 768 by default.
    pub size: [u32; 2],
}

impl Default for CameraOptions {
    fn default() -> Self {
        Self {
            eye: None,
            target: None,
            up: None,
            fov: 40.0,
            size: [1024, 768],
        }
    }
}

impl Camera {
    /// A camera at `eye` that looks at `target`, with a vertical field of view of `fov` degrees.
    ///
    /// # Errors
    /// If a number is not finite, the eye is at the target, `up` is zero or along the line of
    /// sight, `fov` is not between 0 and 180, or the picture has no pixel.
    pub fn new(eye: DVec3, target: DVec3, up: DVec3, fov: f64, size: [u32; 2]) -> Result<Self> {
        check_lens(up, fov, size)?;
        let sight = target - eye;
        if !sight.is_finite() {
            return Err(invalid("its eye and target must be finite"));
        }
        let Some(forward) = direction(sight) else {
            return Err(invalid(format!("its eye and target are both at {eye}")));
        };
        if !direction(up).is_some_and(|up| forward.cross(up).length() > MIN_TILT) {
            return Err(invalid(format!(
                "its up direction {up} lies along its line of sight"
            )));
        }
        Ok(Self {
            eye,
            target,
            up,
            fov,
            size,
        })
    }

    /// A camera that shows all of `points` as large as fits, unless `options` places the eye.
    ///
    /// Pass a model's vertices, or the [`corners`] of its bounds for a looser frame.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn framing(points: &[DVec3], options: &CameraOptions) -> Result<Self> {
        let CameraOptions { fov, size, .. } = *options;
        let middle = Bounds::around(points.iter().copied()).map(Bounds::center);
        let target = options.target.or(middle).unwrap_or_default();
        if let Some(eye) = options.eye {
            let back = direction(eye - target).unwrap_or_default();
            let overhead = back.cross(DVec3::Y).length() <= MIN_TILT;
            let up = [DVec3::Y, DVec3::new(0.0, 0.0, -back.y.signum())][usize::from(overhead)];
            return Self::new(eye, target, options.up.unwrap_or(up), fov, size);
        }

        let up = options.up.unwrap_or(DVec3::Y);
        check_lens(up, fov, size)?;
        let upright = DQuat::from_rotation_arc(DVec3::Y, direction(up).unwrap_or(DVec3::Y));
        let back = upright * DVec3::new(0.5, 0.3, 1.0).normalize();
        let lens = Self::new(back, DVec3::ZERO, up, fov, size)?;
        let (view_from_world, slope) = (lens.axes().transpose(), lens.half_extent() * FILL);
        let seen = points.iter().map(|&p| view_from_world * (p - target));
        // How far back the eye must be for the picture's border to clear every point on one side.
        let clearance = |sign: f64| {
            let each = seen.clone().map(|p| p.z + sign * p.truncate() / slope);
            each.reduce(DVec2::max).unwrap_or_default()
        };
        let (high, low) = (clearance(1.0), clearance(-1.0));
        let (distance, aim) = match options.target {
            Some(_) => (high.max(low), DVec2::ZERO),
            None => (high.midpoint(low), (high - low) / 2.0 * slope),
        };
        // This keeps the eye clear of a point on the line of sight.
        let distance = seen.fold(distance.max_element(), |far, p| far.max(1.5 * p.z));
        let target = target + lens.axes() * aim.extend(0.0);
        // A single point has no size to go by.
        let fallback = target.abs().max_element().max(1.0);
        let resolvable = distance > 1e-14 * target.abs().max_element();
        let distance = if resolvable { distance } else { fallback };
        Self::new(target + back * distance, target, up, fov, size)
    }

    /// As [`Self::framing`], from far enough that the points stay in view while the camera
    /// [orbits](Self::orbit) all the way round their middle.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn turntable(points: &[DVec3], options: &CameraOptions) -> Result<Self> {
        const SIDES: u32 = 24;
        let middle = Bounds::around(points.iter().copied()).map(Bounds::center);
        let mut options = *options;
        options.target = options.target.or(middle);
        let mut camera = Self::framing(points, &options)?;
        let (target, axis) = (camera.target, camera.up());
        for side in (1..SIDES).filter(|_| options.eye.is_none()) {
            let angle = std::f64::consts::TAU * f64::from(side) / f64::from(SIDES);
            let turn = DQuat::from_axis_angle(axis, angle);
            let turned = Vec::from_iter(points.iter().map(|&p| target + turn * (p - target)));
            let other = Self::framing(&turned, &options)?;
            if other.eye.distance(target) > camera.eye.distance(target) {
                camera = other;
            }
        }
        Ok(camera)
    }

    /// A camera whose picture is the one pixel around a point of this one's, in other coordinates.
    pub(crate) fn through_pixel(
        &self,
        point_px: DVec2,
        local_from_world: DAffine3,
    ) -> Result<Self> {
        let ray = self.ray(point_px);
        if !ray.is_normalized() {
            return Err(Error::Invalid(format!("no ray passes through {point_px}")));
        }
        let ends = [self.eye, self.eye + ray * self.distance()];
        let [eye, target] = ends.map(|point| local_from_world.transform_point3(point));
        let up = direction(target - eye)
            .unwrap_or(ray)
            .any_orthonormal_vector();
        Self::new(eye, target, up, self.fov / self.size_px().y, [1, 1])
    }

    /// Where the camera is.
    pub fn eye(&self) -> DVec3 {
        self.eye
    }

    /// The point in the middle of the picture, which the camera orbits.
    pub fn target(&self) -> DVec3 {
        self.target
    }

    /// The unit direction that the camera keeps upright and orbits round.
    pub fn up(&self) -> DVec3 {
        direction(self.up).unwrap_or(DVec3::Y)
    }

    /// The vertical field of view in degrees.
    pub fn fov(&self) -> f64 {
        self.fov
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The unit direction from the eye through a point of the picture.
    pub fn ray(&self, point_px: DVec2) -> DVec3 {
        let device = (point_px / self.size_px() * 2.0 - 1.0) * DVec2::new(1.0, -1.0);
        self.axes() * (device * self.half_extent()).extend(-1.0).normalize()
    }

    /// Where in the picture, or beyond its border, a point appears. `None` unless it is in front.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let p = self.axes().transpose() * (point - self.eye);
        let device = p.truncate() / -p.z / self.half_extent();
        (p.z < 0.0).then(|| (device * DVec2::new(0.5, -0.5) + 0.5) * self.size_px())
    }

    /// The matrix to wgpu's clip space from coordinates that are measured from `origin`.
    ///
    /// Depth is reversed: 1 at the near plane, which is 1e-5 of the way to the target, and 0 at
    /// infinity. Clear the depth buffer to 0 and compare with `Greater`.
    pub fn clip_from(&self, origin: DVec3) -> Mat4 {
        self.clip_from_local(DAffine3::from_translation(origin))
    }

    /// The same from coordinates that a map takes to the world.
    pub(crate) fn clip_from_local(&self, world_from_local: DAffine3) -> Mat4 {
        self.precise_clip_from(world_from_local).as_mat4()
    }

    /// The same in double precision.
    pub(crate) fn precise_clip_from(&self, mut world_from_local: DAffine3) -> DMat4 {
        world_from_local.translation -= self.eye;
        let focal = self.half_extent().recip();
        let clip_from_view = DMat4::from_cols(
            DVec4::X * focal.x,
            DVec4::Y * focal.y,
            DVec4::NEG_W,
            DVec4::Z * NEAR * self.distance(),
        );
        let turn = DMat4::from_mat3(self.axes().transpose());
        clip_from_view * turn * DMat4::from(world_from_local)
    }

    /// Changes the picture's size. A side of zero counts as one pixel.
    pub fn resize(&mut self, size: [u32; 2]) {
        self.size = size.map(|side| side.max(1));
    }

    /// Swings the eye round the target: `around` radians anticlockwise seen from above, and
    /// `upwards` radians, stopping just short of the poles.
    pub fn orbit(&mut self, around: f64, upwards: f64) {
        const POLE_GAP: f64 = 0.01;
        let (axes, up) = (self.axes(), self.up());
        let from_pole = axes.z_axis.angle_between(up);
        let allowed = (from_pole - upwards).clamp(POLE_GAP, std::f64::consts::PI - POLE_GAP);
        let turn = DQuat::from_axis_angle(up, around)
            * DQuat::from_axis_angle(axes.x_axis, allowed - from_pole);
        self.try_move(self.target + turn * (self.eye - self.target), self.target);
    }

    /// Slides eye and target so that what is at the target moves by `drag_px` in the picture.
    pub fn pan(&mut self, drag_px: DVec2) {
        let pixel = 2.0 * self.half_extent().y * self.distance() / self.size_px().y;
        let shift = self.axes() * DVec3::new(-drag_px.x, drag_px.y, 0.0) * pixel;
        self.try_move(self.eye + shift, self.target + shift);
    }

    /// Moves the eye so that what is at the target looks `factor` times as large.
    pub fn zoom(&mut self, factor: f64) {
        if factor > 0.0 {
            self.try_move(self.target + (self.eye - self.target) / factor, self.target);
        }
    }

    /// The picture's right, its up, and the direction from the target to the eye, as columns.
    pub(crate) fn axes(&self) -> DMat3 {
        let back = direction(self.eye - self.target).unwrap_or(DVec3::Z);
        let right = self.up().cross(back).normalize();
        DMat3::from_cols(right, back.cross(right), back)
    }

    /// Half the picture's width and height at distance 1.
    pub(crate) fn half_extent(&self) -> DVec2 {
        self.size_px() / self.size_px().y * (self.fov.to_radians() / 2.0).tan()
    }

    pub(crate) fn distance(&self) -> f64 {
        (self.eye - self.target).dot(self.axes().z_axis)
    }

    fn size_px(&self) -> DVec2 {
        DVec2::from(self.size.map(f64::from))
    }

    /// A move that would leave no valid camera, as when zooming without end, is not made.
    fn try_move(&mut self, eye: DVec3, target: DVec3) {
        *self = Self::new(eye, target, self.up, self.fov, self.size).unwrap_or(*self);
    }
}

/// The eight corners of a box, for [`Camera::framing`].
pub fn corners(bounds: Bounds) -> [DVec3; 8] {
    std::array::from_fn(|i| {
        let high = glam::BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0);
        DVec3::select(high, bounds.max, bounds.min)
    })
}

/// Normalises a vector whose squared length may overflow or vanish.
fn direction(vector: DVec3) -> Option<DVec3> {
    (vector / vector.abs().max_element()).try_normalize()
}

fn check_lens(up: DVec3, fov: f64, [width, height]: [u32; 2]) -> Result<()> {
    if direction(up).is_none() {
        Err(invalid(format!("its up direction cannot be {up}")))
    } else if !(fov > 0.0 && fov < 180.0) {
        Err(invalid(format!(
            "its field of view must be between 0 and 180 degrees, not {fov}"
        )))
    } else if width == 0 || height == 0 {
        Err(invalid(format!("a size of {width}x{height} has no pixel")))
    } else {
        Ok(())
    }
}

fn invalid(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("camera: {cause}"))
}

/// A camera as JSON holds it, before it is checked.
#[derive(Deserialize)]
struct Stored {
    eye: DVec3,
    target: DVec3,
    up: Option<DVec3>,
    fov: Option<f64>,
    /// Many programs write every JSON number with a point.
    size: Option<[f64; 2]>,
}

impl TryFrom<Stored> for Camera {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        let defaults = CameraOptions::default();
        let size = stored.size.unwrap_or(defaults.size.map(f64::from));
        if size.iter().any(|&side| f64::from(side as u32) != side) {
            return Err(Error::Invalid(format!(
                "the picture's size must be whole pixels, not {size:?}"
            )));
        }
        let options = CameraOptions {
            eye: Some(stored.eye),
            target: Some(stored.target),
            up: stored.up,
            fov: stored.fov.unwrap_or(defaults.fov),
            size: size.map(|side| side as u32),
        };
        Self::framing(&[], &options)
    }
}
