//! 3MF: the core specification, with the materials and the production extensions.
//!
//! A [`package`] is a ZIP archive of parts. Each [`model`] part is parsed as [`xml`] into resources,
//! and [`read`] places the objects that the first one builds.

mod model;
mod package;
mod paint;
mod properties;
mod read;
mod slicers;
mod write;
mod xml;

pub(super) use read::read;
pub(super) use write::write;

use crate::Unit;
use crate::mesh::Wrap;

/// Where the first model part is, unless the package says otherwise.
const ROOT_PART: &str = "3D/3dmodel.model";

const UNITS: [(Unit, &str); 6] = [
    (Unit::Micrometre, "micron"),
    (Unit::Millimetre, "millimeter"),
    (Unit::Centimetre, "centimeter"),
    (Unit::Metre, "meter"),
    (Unit::Inch, "inch"),
    (Unit::Foot, "foot"),
];

const TILE_STYLES: [(Wrap, &str); 4] = [
    (Wrap::Repeat, "wrap"),
    (Wrap::Mirror, "mirror"),
    (Wrap::Clamp, "clamp"),
    (Wrap::Clamp, "none"),
];

/// Whether a file, whose start as text is `head`, is a package or a bare model part.
pub(super) fn shows(bytes: &[u8], head: &str) -> bool {
    // The names of an archive's files are listed at its end.
    let end = &bytes[bytes.len().saturating_sub(1 << 16)..];
    let has_model = || memchr::memmem::find(end, b"3dmodel.model").is_some();
    bytes.starts_with(b"PK\x03\x04") && has_model()
        || head.starts_with('<')
            && head.contains("model")
            && head.contains("/3dmanufacturing/core/")
}
