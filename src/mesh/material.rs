//! Materials in the metallic-roughness model, and their textures.

use std::sync::Arc;

use glam::Vec4;

/// The look of a set of faces.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The name that the file gave it; may be empty.
    pub name: String,
    /// Base colour as sRGB and alpha, each from 0 to 1. It multiplies texture and vertex colours.
    pub color: Vec4,
    /// From 0 (mirror) to 1 (matt).
    pub roughness: f32,
    /// From 0 (dielectric) to 1 (metal).
    pub metallic: f32,
    /// The base colour's image.
    pub texture: Option<Arc<Texture>>,
}

impl Material {
    /// That of a model which has no colour of its own.
    pub(crate) fn clay() -> Self {
        Self {
            color: Vec4::new(0.80, 0.56, 0.43, 1.0),
            ..Self::default()
        }
    }
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            color: Vec4::ONE,
            roughness: 0.5,
            metallic: 0.0,
            texture: None,
        }
    }
}

/// An sRGB image with alpha. Texture coordinate (0, 0) is its bottom left, and it repeats.
#[derive(Clone, PartialEq)]
pub struct Texture {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
}

impl Texture {
    /// Takes `width * height` pixels, top row first.
    ///
    /// # Errors
    /// If the image is empty or the count is another.
    pub fn new(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> crate::Result<Self> {
        if pixels.is_empty() || pixels.len() as u64 != u64::from(width) * u64::from(height) {
            return Err(crate::Error::Invalid(format!(
                "a texture of {width} x {height} cannot have {} pixels",
                pixels.len()
            )));
        }
        let size = [width, height];
        Ok(Self { size, pixels })
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The pixels, top row first.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture({} x {})", self.size[0], self.size[1])
    }
}
