//! What a frame is seen from, and where its instances stand, as the kernels want them.

use glam::{Affine3A, DMat3, Mat4, Vec3, Vec4, Vec4Swizzles};

use super::AdaptiveOptions;
use super::records::{FrameView, Placement};

/// The most that an instance may stretch one direction over another.
const MAX_STRETCH: f64 = 1e4;

/// A camera, in the coordinates of the draws: those of [`crate::lattice::Surface::positions`],
/// moved by the instances if there are any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    clip_from_world: Mat4,
    eye: Vec3,
    size_px: [u32; 2],
}

impl View {
    /// Takes a perspective or parallel projection with any depth convention, and the size of the
    /// picture. The near and far planes cull nothing.
    ///
    /// For a parallel projection `eye` only says which faces are back faces: put it far away.
    pub fn new(clip_from_world: Mat4, eye: Vec3, size_px: [u32; 2]) -> Self {
        Self {
            clip_from_world,
            eye,
            size_px,
        }
    }

    /// `frame` with its camera filled in. A matrix that is no projection shows nothing.
    pub(super) fn fill(&self, options: &AdaptiveOptions, frame: FrameView) -> FrameView {
        let [x, y, w] = [0, 1, 3].map(|row| self.clip_from_world.row(row).as_dvec4());
        let perspective = w.xyz() != glam::DVec3::ZERO;
        let scale = if perspective { w.xyz().length() } else { w.w };
        let [x, y, w] = [x, y, w].map(|row| row / scale);
        // A picture whose middle is off the axis mixes some of the depth into x and y.
        let sideways = |row: glam::DVec4| {
            let shear = row.xyz().dot(w.xyz());
            let across = row.xyz() - shear * w.xyz();
            (across, (1.0 + shear.abs()) / across.length())
        };
        let ((across_x, slope_x), (across_y, slope_y)) = (sideways(x), sideways(y));
        let [width, height] = self.size_px.map(|side| f64::from(side.max(1)));
        // The largest singular value: a matrix that stretches the model skews the picture's axes.
        let (a, b) = (across_x * width, across_y * height);
        let [aa, bb] = [a, b].map(glam::DVec3::length_squared);
        let focal_px = 0.5 * (aa.midpoint(bb) + (0.5 * (aa - bb)).hypot(a.dot(b))).sqrt();
        let corner_slope = f64::from(perspective) * slope_x.hypot(slope_y);
        let [left, right, bottom, top] = [w + x, w - x, w + y, w - y].map(|p| p / p.xyz().length());
        let planes = [left, right, bottom, top, w].map(|plane| plane.as_vec4());

        let filled = FrameView {
            planes: if options.cull_frustum {
                planes
            } else {
                [Vec4::W; 5]
            },
            depth_plane: w.as_vec4(),
            eye: self.eye,
            error_per_depth: (f64::from(options.pixel_error) / focal_px) as f32,
            corner_cosine: corner_slope.hypot(1.0).recip() as f32,
            cull_back_faces: options.cull_back_faces.into(),
            ..frame
        };
        let sound = planes.iter().all(|p| p.is_finite()) && self.eye.is_finite();
        if sound && filled.error_per_depth.is_normal() {
            filled
        } else {
            let planes = [Vec4::new(0.0, 0.0, 0.0, f32::MIN); 5];
            FrameView { planes, ..frame }
        }
    }
}

impl Placement {
    pub fn new(world_from_model: Affine3A) -> Result<Self, &'static str> {
        let exact = world_from_model.as_daffine3();
        if !world_from_model.is_finite() {
            return Err("is not finite");
        }
        if exact.matrix3.determinant() <= 0.0 {
            return Err("mirrors or flattens the model");
        }
        let inverse = exact.inverse();
        let (most, least) = (
            most_scale(exact.matrix3),
            most_scale(inverse.matrix3).recip(),
        );
        if most > MAX_STRETCH * least || !inverse.as_affine3a().is_finite() {
            return Err("all but flattens the model");
        }
        let rows = |map: Affine3A| [0, 1, 2].map(|row| Mat4::from(map).row(row));
        Ok(Self {
            world_from_model: rows(world_from_model),
            model_from_world: rows(inverse.as_affine3a()),
            most_scale: most as f32,
            least_scale: least as f32,
            _padding: [0; 2],
        })
    }
}

/// A bound on the largest singular value, exact for a scaling along the axes and then a rotation.
fn most_scale(matrix: DMat3) -> f64 {
    let bound = |gram: DMat3| {
        let columns = [gram.x_axis, gram.y_axis, gram.z_axis];
        columns
            .map(|c| c.abs().element_sum())
            .into_iter()
            .fold(0.0, f64::max)
    };
    let transpose = matrix.transpose();
    bound(transpose * matrix)
        .min(bound(matrix * transpose))
        .sqrt()
}
