//! The one rule that says whether polygons are taken as they are or as a lattice.

use super::MeshModel;
use crate::lattice::Scheme;

/// Plain triangles are taken for a scan from this many on.
const MIN_SCAN_FACES: usize = 2_000;

/// Whether the polygons of a file stand for themselves or for their smooth surface.
///
/// The first two say so outright. The others are presets, under all of which an object of a project
/// stays as it was saved:
///
/// | File | `Display` | `Measure` | `Convert` | `Publish` |
/// |---|---|---|---|---|
/// | `.mrl` or XVL | surface, unless it asks to be shown as its lattice | surface | polygons | surface |
/// | STL, a design, or 2,000 or more plain triangles | polygons | polygons | polygons | surface |
/// | Any other mesh | surface | polygons | polygons | surface |
///
/// Triangles are plain if they have no weights, creases, rig or scheme of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "subdivision")]
pub enum Rounding {
    /// Always the polygons: `--polygons`.
    Polygons,
    /// Always the surface: `--surface`.
    Surface,
    /// That of `render` and the studio.
    #[default]
    Display,
    /// That of `compare` and `combine`.
    Measure,
    /// That of `convert`.
    Convert,
    /// That of `publish`, and of `convert` to STEP or IGES.
    Publish,
}

/// The ways in which XVL can ask for a lattice to be shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DisplayMode {
    /// The shaded surface (`XVL_GREGORY`, `SS_GREGORY`).
    #[default]
    Surface,
    /// The shaded lattice (`XVL_LATTICE`, `SS_LATTICE`).
    Lattice,
    /// The surface as a polygon mesh (`SS_POLYGON`).
    SurfaceMesh,
    /// A wireframe of curves (`CS_BEZIER`).
    SurfaceEdges,
    /// A wireframe of straight lines (`CS_POLYLN`).
    LatticeEdges,
}

/// What the source of some polygons says of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Provenance {
    /// `.mrl` or XVL, which are made for lattices.
    Native,
    /// STL or a solved design, which hold finished surfaces.
    Finished,
    /// A project, which says whether they are rounded.
    Project,
    /// A format that is used for both.
    Unknown,
}

impl Rounding {
    pub(crate) fn rounds(self, model: &MeshModel, provenance: Provenance) -> bool {
        use DisplayMode::{Lattice, LatticeEdges};
        match (self, provenance) {
            (Self::Polygons, _) => false,
            (Self::Surface, _) => true,
            (_, Provenance::Project) => model.rounded,
            (Self::Convert, _) => false,
            (Self::Publish, _) => true,
            (Self::Measure, _) => provenance == Provenance::Native,
            (Self::Display, Provenance::Native) => {
                !matches!(model.display, Some(Lattice | LatticeEdges))
            }
            (Self::Display, Provenance::Finished) => false,
            (Self::Display, Provenance::Unknown) => !is_scan(model),
        }
    }
}

pub(super) fn is_scan(model: &MeshModel) -> bool {
    let (lattice, mesh) = (&model.lattice, model.lattice.mesh());
    let is_plain =
        !lattice.has_controls() && lattice.scheme() == Scheme::default() && !model.motion.deforms();
    is_plain && mesh.face_count() >= MIN_SCAN_FACES && mesh.corners().len() == 3 * mesh.face_count()
}
