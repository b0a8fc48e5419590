//! The records that the rounding kernels read. The WGSL says what each field means.

use crate::lattice::cage::VertexKind;

/// Flag on a spoke: its edge is a crease or a boundary.
pub(super) const SHARP: u32 = 1 << 31;
/// Flag on a spoke: a rounding vector sets its handle.
pub(super) const VECTOR: u32 = 1 << 30;

shared_struct!(
    "kernels/lattice/rounding/regular.wgsl",
    pub(in crate::lattice) struct RegularVertex {
        pub vertex: u32,
        pub point: u32,
        pub handles: [u32; 4],
        pub neighbors: [u32; 4],
        pub diagonals: [u32; 4],
    }
);

shared_struct!(
    "kernels/lattice/rounding/centroids.wgsl",
    pub(super) struct FaceCorners {
        pub first_patch: u32,
        pub first_corner: u32,
        pub count: u32,
    }
);

shared_struct!(
    "kernels/lattice/rounding/vertices.wgsl",
    pub(super) struct Spoke {
        pub handle_id: u32,
        pub neighbor: u32,
        pub face: u32,
        pub shape: u32,
    }
);

shared_struct!(
    "kernels/lattice/rounding/vertices.wgsl",
    pub(super) struct VertexRing {
        pub vertex: u32,
        pub point: u32,
        pub kind: u32,
        pub first_spoke: u32,
        pub faces: u32,
        pub edges: u32,
        pub previous: u32,
        pub weight: f32,
    }
);

/// The number that stands for a kind in [`VertexRing::kind`].
pub(super) fn ring_kind(kind: VertexKind, two_edges: bool) -> u32 {
    match kind {
        VertexKind::Smooth => u32::from(two_edges),
        VertexKind::Crease => 2,
        VertexKind::Corner => 3,
    }
}

shared_struct!(
    "kernels/lattice/rounding/planes.wgsl",
    pub(super) struct Fan {
        first_spoke: u32,
        faces: u32,
        closed: u32,
        fixed: u32,
    }
);

impl Fan {
    /// All the way round a point. Spokes with any of the flags `fixed` do not move.
    pub fn closed(first_spoke: usize, faces: usize, fixed: u32) -> Self {
        Self {
            closed: 1,
            fixed,
            ..Self::open(first_spoke, faces)
        }
    }

    /// From one sharp edge to the next.
    pub fn open(first_spoke: usize, faces: usize) -> Self {
        Self {
            first_spoke: first_spoke as u32,
            faces: faces as u32,
            closed: 0,
            fixed: SHARP | VECTOR,
        }
    }
}

shared_struct!(
    "kernels/lattice/rounding/straight_corners.wgsl",
    pub(super) struct StraightCorner {
        pub patch_id: u32,
        pub corner: u32,
        pub face: u32,
        pub other_face: u32,
        pub point: u32,
    }
);

shared_struct!(
    "kernels/lattice/rounding/centers.wgsl",
    pub(super) struct SplitFace {
        pub first_patch: u32,
        pub count: u32,
    }
);

shared_struct!(
    "kernels/lattice/rounding/wide_corners.wgsl",
    pub(super) struct WideCorner {
        pub vertex: u32,
        pub handles: [u32; 2],
        pub neighbors: [u32; 2],
    }
);
