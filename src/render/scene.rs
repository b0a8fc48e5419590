//! What a frame shows. These are cheap lists of references, made anew for each frame.

use glam::{DMat3, DVec3};

use super::Materials;
use crate::gpu::{Draw, Lines};
use crate::mesh::Bounds;
use crate::raycast::Layer;

/// Everything in a frame but the camera.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene<'a> {
    /// The models, which hide each other as they should.
    pub objects: Vec<Object<'a>>,
    /// Metaballs and volumes, cast with the frame's camera. They share its depth with the objects.
    pub layers: Vec<&'a Layer>,
    /// What lies behind them.
    pub background: Background,
    /// With [`Background::Studio`], the models' bounding box: their shadow falls on a floor under it.
    /// Shadows and ambient occlusion need it with any background.
    pub floor: Option<Bounds>,
    /// Four samples a pixel (MSAA), by default. When off, each pixel shows exactly what the ray through its centre meets.
    #[doc(alias = "MSAA")]
    pub antialias: bool,
    /// Whether the objects cast the key light's shadows on themselves and on all else; off at first.
    #[doc(alias = "shadow map")]
    pub shadows: bool,
    /// Whether hollows get less of the other lights; off at first.
    #[doc(alias = "SSAO")]
    pub ambient_occlusion: bool,
    /// The layers again, cast with the [`light_camera`](super::light_camera), to shade other models.
    pub(crate) light_layers: Vec<&'a Layer>,
}

impl<'a> Scene<'a> {
    /// These models in the studio, with no floor.
    pub fn new(objects: Vec<Object<'a>>) -> Self {
        Self {
            objects,
            layers: Vec::new(),
            background: Background::Studio,
            floor: None,
            antialias: true,
            shadows: false,
            ambient_occlusion: false,
            light_layers: Vec::new(),
        }
    }
}

/// What a pixel shows where there is no model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// A soft grey backdrop.
    #[default]
    Studio,
    /// Exactly this sRGB colour.
    Color([u8; 3]),
    /// Nothing: alpha is zero.
    Transparent,
}

/// One model in a frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object<'a> {
    /// The point of the world that all the coordinates below are measured from.
    pub origin: DVec3,
    /// Turns and scales those coordinates about the origin; the identity at first.
    pub axes: DMat3,
    /// Its triangles.
    pub draws: &'a [Draw],
    /// The triangles that cast its shadow on the floor, and from beyond the picture: `draws` at first,
    /// but far coarser ones will do.
    pub shadow: &'a [Draw],
    /// What the draws' material indices stand for; with none the model is of clay.
    pub materials: Option<&'a Materials>,
    /// Lines drawn over it, and hidden where a surface is in front of them.
    pub overlays: Vec<Overlay<'a>>,
    /// Whether to draw the sides of its triangles.
    pub wireframe: bool,
}

impl<'a> Object<'a> {
    /// A model of clay with no overlay.
    pub fn new(origin: DVec3, draws: &'a [Draw]) -> Self {
        Self {
            origin,
            axes: DMat3::IDENTITY,
            draws,
            shadow: draws,
            materials: None,
            overlays: Vec::new(),
            wireframe: false,
        }
    }
}

/// Lines of one colour and width.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Overlay<'a> {
    /// The segments.
    pub lines: &'a [Lines],
    /// sRGB and alpha.
    pub color: [u8; 4],
    /// The width on screen, however far away they are.
    pub width_px: f32,
}

impl<'a> Overlay<'a> {
    /// Lines of this sRGB colour with alpha, and this width.
    pub fn new(lines: &'a [Lines], color: [u8; 4], width_px: f32) -> Self {
        Self {
            lines,
            color,
            width_px,
        }
    }
}
