//! How finely a scene is tessellated, and how one frame of it looks.

use super::ObjectId;
use crate::camera::Camera;
use crate::lattice::AdaptiveOptions;
use crate::render::Background;

/// What a [`GpuScene`](super::GpuScene) is built with.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GpuSceneOptions {
    /// The farthest that a triangle may be from a rounded surface on screen; 0.5 by default.
    pub pixel_error: f32,
    /// The most triangles for each rounded surface. By default four for each patch, but at least
    /// 2^20 and at most 2^23.
    pub triangle_budget: Option<u32>,
    /// Whether to leave out patches that face away, which is right for closed models.
    pub cull_back_faces: bool,
    /// Instead of the three above, this many segments on every lattice edge.
    pub div: Option<u32>,
    /// The poses that bounds are measured in.
    pub measured: Measured,
}

impl Default for GpuSceneOptions {
    fn default() -> Self {
        Self {
            pixel_error: AdaptiveOptions::default().pixel_error,
            triangle_budget: None,
            cull_back_faces: false,
            div: None,
            measured: Measured::default(),
        }
    }
}

/// The poses of a moving object that its bounding box holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Measured {
    /// Thirteen, spread over its loop.
    #[default]
    OverMotion,
    /// That of one [`Frame::seconds`].
    At(Option<f64>),
}

/// One picture of a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Where it is taken from.
    pub camera: Camera,
    /// The moment of the animations, each of which loops. With none, rigs are in their rest pose.
    pub seconds: Option<f64>,
    /// How it looks.
    pub settings: RenderSettings,
}

impl Frame {
    /// A frame with the default settings.
    pub fn new(camera: Camera, seconds: Option<f64>) -> Self {
        Self {
            camera,
            seconds,
            settings: RenderSettings::default(),
        }
    }
}

/// How a frame looks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderSettings {
    /// Whether the lattices' edges are drawn.
    pub lattice: bool,
    /// An object whose lattice is drawn in any case.
    pub edited: Option<ObjectId>,
    /// Whether the outlines of the patches are drawn.
    pub outlines: bool,
    /// Whether the sides of the triangles are drawn.
    pub wireframe: bool,
    /// What lies behind the objects.
    pub background: Background,
    /// Four samples a pixel (MSAA) instead of one; on by default.
    pub antialias: bool,
    /// Whether models cast shadows on themselves and each other; on by default.
    pub shadows: bool,
    /// Whether hollows are darker; on by default.
    pub ambient_occlusion: bool,
    /// As [`ViewOptions::dense`](crate::voxel::ViewOptions::dense).
    pub dense: Option<f32>,
    /// As [`ViewOptions::skip_empty`](crate::voxel::ViewOptions::skip_empty); on by default.
    pub skip_empty: bool,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self {
            lattice: false,
            edited: None,
            outlines: false,
            wireframe: false,
            background: Background::default(),
            antialias: true,
            shadows: true,
            ambient_occlusion: true,
            dense: None,
            skip_empty: true,
        }
    }
}
