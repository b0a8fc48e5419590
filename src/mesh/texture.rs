//! Images, and how they are laid on a surface.

use glam::{Affine2, DVec4, Vec2, Vec4};

/// An image of 8-bit RGBA. Texture coordinate (0, 0) is its bottom left.
///
/// Pictures and colour maps are sRGB; the other maps of a material hold linear numbers.
#[derive(Clone)]
pub struct Texture {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
    has_alpha: bool,
    /// The image file that it was decoded from, which writers pass on as it is.
    file: Option<Vec<u8>>,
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
        Ok(Self::of_pixels([width, height], pixels))
    }

    /// The image whose pixel in each column and row, counted from the top left, `pixel` gives.
    pub(crate) fn from_fn([width, height]: [u32; 2], pixel: impl Fn(u32, u32) -> [u8; 4]) -> Self {
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self::of_pixels([width, height], places.map(|(x, y)| pixel(x, y)).collect())
    }

    fn of_pixels(size: [u32; 2], pixels: Vec<[u8; 4]>) -> Self {
        Self {
            size,
            has_alpha: pixels.iter().any(|pixel| pixel[3] < u8::MAX),
            pixels,
            file: None,
        }
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The pixels, top row first.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The pixel under the middle of one in a grid of another `size` over the same image.
    pub(crate) fn pixel_in(&self, size: [u32; 2], x: u32, y: u32) -> [u8; 4] {
        let own = |i: u32, axis: usize| {
            (2 * i as usize + 1) * self.size[axis] as usize / (2 * size[axis] as usize)
        };
        self.pixels[own(y, 1) * self.size[0] as usize + own(x, 0)]
    }

    /// Whether any pixel is less than opaque.
    pub(crate) fn has_alpha(&self) -> bool {
        self.has_alpha
    }

    /// The mean of each channel, from 0 to 1.
    pub(crate) fn mean(&self) -> Vec4 {
        let each = self
            .pixels
            .iter()
            .map(|pixel| DVec4::from(pixel.map(f64::from)));
        (each.sum::<DVec4>() / (255 * self.pixels.len()) as f64).as_vec4()
    }

    pub(crate) fn file(&self) -> Option<&[u8]> {
        self.file.as_deref()
    }

    pub(crate) fn with_file(self, file: &[u8]) -> Self {
        let file = Some(file.to_vec());
        Self { file, ..self }
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.pixels == other.pixels
    }
}

// With this, one `Arc` equals itself without a look at the pixels.
impl Eq for Texture {}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture({} x {})", self.size[0], self.size[1])
    }
}

/// What lies beyond an image's border.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[doc(alias = "address mode")]
pub enum Wrap {
    /// The image again.
    #[default]
    Repeat,
    /// The pixel at the border.
    Clamp,
    /// The image again, every other time mirrored.
    Mirror,
}

/// What lies between pixels, or between mip levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum TextureFilter {
    /// A blend of the neighbours.
    #[default]
    Linear,
    /// The nearest of them.
    Nearest,
}

/// How texture coordinates look up an image. By default it repeats, and is filtered trilinearly.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sampler {
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Where the image is magnified.
    pub mag_filter: TextureFilter,
    /// Where it is minified.
    pub min_filter: TextureFilter,
    /// Between mip levels; `None` uses the full image alone.
    pub mipmap_filter: Option<TextureFilter>,
    /// From the mesh's texture coordinates to the image's.
    pub transform: Affine2,
}

impl Default for Sampler {
    fn default() -> Self {
        Self {
            wrap: Default::default(),
            mag_filter: TextureFilter::Linear,
            min_filter: TextureFilter::Linear,
            mipmap_filter: Some(TextureFilter::Linear),
            transform: Affine2::IDENTITY,
        }
    }
}

impl Sampler {
    /// The pixel that texture coordinates fall on.
    pub(crate) fn nearest(&self, texture: &Texture, uv: Vec2) -> [u8; 4] {
        let uv = self.transform.transform_point2(uv);
        let [u, v] = [0, 1].map(|axis| match self.wrap[axis] {
            Wrap::Repeat => uv[axis].rem_euclid(1.0),
            Wrap::Clamp => uv[axis].clamp(0.0, 1.0),
            Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
        });
        let [width, height] = texture.size.map(|side| side as usize);
        let index = |at: f32, side: usize| ((at * side as f32) as usize).min(side - 1);
        texture.pixels[index(1.0 - v, height) * width + index(u, width)]
    }

    /// Whether its filters are the default ones.
    pub(crate) fn is_trilinear(&self) -> bool {
        let filters = [self.mag_filter, self.min_filter].map(Some);
        (filters.into_iter().chain([self.mipmap_filter])).all(|f| f == Some(TextureFilter::Linear))
    }

    /// Whether its pixels show as squares when they are magnified.
    pub(crate) fn is_blocky(&self) -> bool {
        self.mag_filter == TextureFilter::Nearest
    }

    /// The scale and the offset of its transform, unless that turns or shears.
    pub(crate) fn scale_and_offset(&self) -> Option<[Vec2; 2]> {
        let [u, uv, vu, v] = self.transform.matrix2.to_cols_array();
        (uv == 0.0 && vu == 0.0).then_some([Vec2::new(u, v), self.transform.translation])
    }
}
