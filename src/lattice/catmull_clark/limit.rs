//! The records that turn one level's vertices into the points of its patches.

use std::f32::consts::PI;

use glam::{UVec4, Vec2};

use super::level::Level;
use crate::lattice::cage::VertexKind;
use crate::lattice::net::{Curves, HandleId, NONE, STRAIGHT};
use crate::mesh::VertexId;
use crate::mesh::half_edge::HalfEdgeId;

shared_struct!(
    "kernels/lattice/catmull_clark/regular.wgsl",
    pub(super) struct RegularRing {
        slot: u32,
        point: u32,
        handles: [u32; 4],
        neighbors: [u32; 4],
        diagonals: [u32; 4],
        corners: [u32; 4],
    }
);

shared_struct!(
    "kernels/lattice/catmull_clark/sectors.wgsl",
    pub(super) struct SectorSpoke {
        handle_id: u32,
        neighbor: u32,
        diagonal: u32,
        corner: u32,
    }
);

shared_struct!(
    "kernels/lattice/catmull_clark/sectors.wgsl",
    pub(super) struct Sector {
        slot: u32,
        point: u32,
        kind: u32,
        closed: u32,
        first_spoke: u32,
        faces: u32,
    }
);

shared_struct!(
    "kernels/lattice/catmull_clark/joins.wgsl",
    pub(super) struct Join {
        patch_id: u32,
        side: u32,
        cosines: Vec2,
    }
);

#[derive(Default)]
pub(super) struct Limits {
    pub regular: Vec<RegularRing>,
    pub sectors: Vec<Sector>,
    pub spokes: Vec<SectorSpoke>,
    pub joins: Vec<Join>,
}

/// A level, and what its half-edges are in the net.
pub(super) struct Placed {
    pub level: Level,
    /// The handle of each half-edge of a face that is a patch or is refined.
    pub handles: Vec<Option<HandleId>>,
    /// For each half-edge of a patch, 4 * patch + the corner that it starts at; otherwise NONE.
    pub corners: Vec<u32>,
}

impl Placed {
    fn handle(&self, h: HalfEdgeId) -> Option<HandleId> {
        let of_twin = || self.handles[self.level.mesh.twin(h)?.index()].map(HandleId::reversed);
        self.handles[h.index()].or_else(of_twin)
    }

    fn spoke(&self, h: HalfEdgeId) -> SectorSpoke {
        SectorSpoke {
            handle_id: self.handle(h).map_or(NONE, |handle| handle.0),
            neighbor: self.level.target(h),
            diagonal: self.level.target(self.level.mesh.next(h)),
            corner: self.corners[h.index()],
        }
    }

    /// The spoke back along the half-edge that comes before `h` in its face. Unless it lies on a
    /// boundary, its handle is for the next sector to write.
    fn closing_spoke(&self, h: HalfEdgeId) -> SectorSpoke {
        let before = self.level.mesh.prev(h);
        SectorSpoke {
            handle_id: (self.handle(before))
                .filter(|_| self.level.mesh.twin(before).is_none())
                .map_or(NONE, |handle| handle.reversed().0),
            neighbor: self.level.origin(before).slot,
            diagonal: NONE,
            corner: NONE,
        }
    }
}

/// A vertex's faces, between each sharp edge and the next. If there are none, one closed sector.
pub(super) fn sectors<'a>(
    level: &'a Level,
    vertex: VertexId,
    fan: &'a mut Vec<HalfEdgeId>,
) -> (
    VertexKind,
    bool,
    impl Iterator<Item = &'a [HalfEdgeId]> + Clone,
) {
    let kind = level.kind(vertex);
    // Where a crease fades out, the vertex is as any smooth one.
    let parts =
        move |h: &HalfEdgeId| kind != VertexKind::Smooth && level.sharpness[h.index()] > 0.0;
    fan.clear();
    fan.extend(level.mesh.fan(vertex));
    let first = fan.iter().position(parts);
    fan.rotate_left(first.unwrap_or(0));
    (kind, first.is_none(), fan.chunk_by(move |_, h| !parts(h)))
}

impl Limits {
    /// Adds the vertices of one level's patches. Levels must come finest first: a point that
    /// several have is taken from the first, and `written` remembers which those are.
    pub fn add(
        &mut self,
        placed: &Placed,
        curves: &Curves,
        patches: &mut [UVec4],
        written: &mut [bool],
    ) {
        let (level, mesh) = (&placed.level, &placed.level.mesh);
        let is_patch = |h: &HalfEdgeId| placed.corners[h.index()] != NONE;
        let mut cosines = vec![0.0; mesh.half_edge_count()];
        let mut fan = Vec::new();
        for vertex in mesh.vertices() {
            let handle = mesh
                .fan(vertex)
                .find(is_patch)
                .and_then(|h| placed.handle(h));
            let Some(point) = handle.map(|handle| curves.point(handle)) else {
                continue;
            };
            let slot = level.vertices[vertex.index()].slot;
            let (kind, closed, sectors) = sectors(level, vertex, &mut fan);
            for sector in sectors {
                let is_new = !std::mem::replace(&mut written[point as usize], true);
                let point = if is_new { point } else { NONE };
                if let (VertexKind::Smooth, &[a, b, c, d]) = (kind, sector) {
                    let spokes = [a, b, c, d].map(|h| placed.spoke(h));
                    self.regular.push(RegularRing {
                        slot,
                        point,
                        handles: spokes.map(|spoke| spoke.handle_id),
                        neighbors: spokes.map(|spoke| spoke.neighbor),
                        diagonals: spokes.map(|spoke| spoke.diagonal),
                        corners: spokes.map(|spoke| spoke.corner),
                    });
                    continue;
                }
                self.sectors.push(Sector {
                    slot,
                    point,
                    kind: kind as u32,
                    closed: closed.into(),
                    first_spoke: self.spokes.len() as u32,
                    faces: sector.len() as u32,
                });
                self.spokes.extend(sector.iter().map(|&h| placed.spoke(h)));
                self.spokes
                    .push(placed.closing_spoke(sector[sector.len() - 1]));

                // How many faces as wide as these would go all the way round.
                let per_turn = sector.len() * if closed { 1 } else { 2 };
                for h in sector
                    .iter()
                    .copied()
                    .filter(is_patch)
                    .filter(|_| kind != VertexKind::Corner)
                {
                    let corner = placed.corners[h.index()] as usize;
                    patches[corner / 4][corner % 4] |= STRAIGHT * u32::from(per_turn == 2);
                    if per_turn != 4 {
                        cosines[h.index()] = (2.0 * PI / per_turn as f32).cos();
                    }
                }
            }
        }
        for h in mesh.half_edges().filter(is_patch) {
            let cosines = Vec2::new(cosines[h.index()], cosines[mesh.next(h).index()]);
            if cosines != Vec2::ZERO && level.sharpness[h.index()] == 0.0 {
                let corner = placed.corners[h.index()];
                let (patch_id, side) = (corner / 4, corner % 4);
                self.joins.push(Join {
                    patch_id,
                    side,
                    cosines,
                });
            }
        }
    }
}
