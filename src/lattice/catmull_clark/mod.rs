//! The tables that cover each tile with a quadtree of patches on the Catmull-Clark limit surface.
//!
//! A regular face is one exact patch. Faces at any other vertex are refined, and again while that
//! vertex is still semi-sharp or its edges are long, after Nießner, Loop, Meyer and DeRose 2012.
//! What is left at the vertex is the Gregory patch of Loop, Schaefer, Ni and Castaño 2009.

mod level;
mod limit;

use glam::UVec4;

use super::EdgeShape;
use super::cage::{Cage, VertexKind};
use super::net::{HandleId, LEAF, NONE, NetTables, NetWriter, Patches, Tiling};
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::{FaceId, VertexId};
use level::{Level, Stencils};
use limit::{Limits, Placed};

/// `MAX_DEPTH` of `kernels/lattice/adaptive/measure.wgsl`.
const MAX_DEPTH: u32 = 8;

/// An irregular vertex is refined until its edges are under this share of the model's diagonal.
const LARGEST_IRREGULAR: f32 = 0.01;

/// A crease this sharp or more may be drawn as a perfect one: its bevel is 1/32 of a face or less.
const MIN_PERFECT: f32 = 5.0;

/// One sharper than this always is. A tile creased all round would have 3,000 patches, and measuring
/// them would take one invocation past the loop rounds that lavapipe allows.
const MAX_SEMI_SHARP: f32 = 7.0;

/// Between the two, that may move the surface by at most this share of the model's diagonal.
const MAX_SHIFT: f64 = 0.001;

/// The choices that must be the same in every part of a lattice.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    diagonal: f64,
    perfect_from: f32,
}

impl Accuracy {
    /// Each level of sharpness doubles the patches along a crease and halves what they show.
    pub fn new(whole: Cage<'_>) -> Self {
        let bounds = whole.lattice.mesh().bounds();
        let diagonal = bounds.map_or(0.0, |b| b.diagonal()).max(f64::MIN_POSITIVE);
        let mesh = whole.half_edges();
        let mut perfect_from = MIN_PERFECT;
        for h in mesh.half_edges() {
            let vertex = mesh.origin(h);
            for sharpness in [
                whole.edge_shape(h).sharpness,
                whole.vertex_shape(vertex).sharpness,
            ] {
                // A crease's limit lies about a quarter of an edge from a smooth one's.
                let shift = || whole.longest_edge(vertex) / 4.0 / f64::from(sharpness).exp2();
                if sharpness >= perfect_from && shift() > MAX_SHIFT * diagonal {
                    perfect_from = sharpness.next_up();
                }
            }
        }
        Self {
            diagonal,
            perfect_from: perfect_from.min(MAX_SEMI_SHARP.next_up()),
        }
    }
}

pub(super) struct Tables {
    lattice_vertices: Vec<u32>,
    stencils: Stencils,
    limits: Limits,
}

/// A face of some level that covers a square of a tile.
#[derive(Clone, Copy)]
struct Cell {
    face: FaceId,
    /// NONE for a face of the cage that is no quad.
    node: u32,
    /// The corner of the square at which the face's first half-edge starts.
    turn: u32,
}

/// Whether the faces at a vertex must be refined again, at `depth` refinements from the cage.
fn needs_refining(level: &Level, vertex: VertexId, depth: u32, fan: &mut Vec<HalfEdgeId>) -> bool {
    let mesh = &level.mesh;
    let semi_sharp = level
        .sharpness_at(vertex)
        .any(|s| s > 0.0 && s < EdgeShape::CREASE);
    if semi_sharp || mesh.fan(vertex).any(|h| !mesh.is_quad(mesh.face(h))) {
        return true;
    }
    let (kind, closed, mut sectors) = limit::sectors(level, vertex, fan);
    let regular = match kind {
        VertexKind::Smooth => {
            level.sharpness_at(vertex).all(|s| s == 0.0) && sectors.all(|s| s.len() == 4)
        }
        VertexKind::Crease => sectors.all(|sector| sector.len() == 2),
        VertexKind::Corner => !closed && sectors.all(|sector| sector.len() == 1),
    };
    let large = level.vertices[vertex.index()].size > LARGEST_IRREGULAR;
    !regular && (depth == 0 || large && depth < MAX_DEPTH)
}

/// The patches of a cage and the tables that compute them; `None` if there are over `most_patches`.
///
/// The curves of `tiling` are cut up to match.
pub(super) fn build(
    cage: Cage<'_>,
    tiling: &mut Tiling,
    accuracy: Accuracy,
    most_patches: usize,
) -> Option<(Patches, Tables)> {
    let mesh = cage.half_edges();
    let mut stencils = Stencils {
        slot_count: mesh.vertex_count() as u32,
        ..Default::default()
    };
    let mut level = Level::new(cage, accuracy.diagonal, accuracy.perfect_from);
    let mut handles: Vec<_> = tiling.handles.iter().copied().map(Some).collect();
    let root = |face| Cell {
        face,
        node: if mesh.is_quad(face) {
            tiling.tiles_of(face).start
        } else {
            NONE
        },
        turn: 0,
    };
    let mut cells: Vec<_> = mesh.faces().map(root).collect();
    let (mut nodes, mut sides) = (vec![NONE; tiling.tiles.len()], Vec::<UVec4>::new());
    let (mut levels, mut fan) = (Vec::new(), Vec::new());

    for depth in 0.. {
        let mesh = &level.mesh;
        let mut verdicts = vec![None; mesh.vertex_count()];
        let mut wanted = vec![false; mesh.vertex_count()];
        let mut corners = vec![NONE; mesh.half_edge_count()];
        // For each corner of a refined face: its quad's node, turn and sides.
        let mut quads = vec![None; mesh.half_edge_count()];
        let (mut around, mut quarters) = (Vec::<HandleId>::new(), Vec::new());
        for &Cell { face, node, turn } in &cells {
            around.clear();
            around.extend(mesh.sides(face).filter_map(|h| handles[h.index()]));
            let refined = mesh.sides(face).map(|h| mesh.origin(h)).any(|v| {
                *verdicts[v.index()]
                    .get_or_insert_with(|| needs_refining(&level, v, depth, &mut fan))
            });
            let turned = mesh
                .sides(face)
                .zip(turn..)
                .map(|(h, place)| (h, place % 4));
            if !refined {
                nodes[node as usize] = LEAF | sides.len() as u32;
                turned.for_each(|(h, corner)| corners[h.index()] = 4 * sides.len() as u32 + corner);
                around.rotate_right(turn as usize);
                sides.push([0, 1, 2, 3].map(|side| around[side].0).into());
                continue;
            }
            mesh.sides(face)
                .for_each(|h| wanted[mesh.origin(h).index()] = true);
            if node == NONE {
                for (h, tile) in mesh.sides(face).zip(tiling.tiles_of(face)) {
                    quads[h.index()] = Some((tile, 0, tiling.tiles[tile as usize]));
                }
            } else {
                let first = nodes.len() as u32;
                nodes[node as usize] = first;
                nodes.extend([NONE; 4]);
                quarters.clear();
                tiling.curves.quarter(&around, &mut quarters);
                for ((h, corner), &quarter) in turned.zip(&quarters) {
                    quads[h.index()] = Some((first + corner, corner, quarter));
                }
            }
        }
        let pending = quads.iter().flatten().count();
        if sides.len() + pending > most_patches {
            return None;
        }

        let next = (pending > 0).then(|| level.refine(&wanted, &mut stencils));
        levels.push(Placed {
            level,
            handles,
            corners,
        });
        let Some((refined, parents)) = next else {
            break;
        };
        (level, handles) = (refined, vec![None; 4 * parents.len()]);
        cells.clear();
        for (face, parent) in (0..).map(FaceId).zip(parents) {
            if let Some((node, turn, sides)) = quads[parent.index()] {
                cells.push(Cell { face, node, turn });
                handles[4 * face.index()..][..4].copy_from_slice(&sides.map(Some));
            }
        }
    }

    let (mut limits, mut written) = (Limits::default(), vec![false; tiling.curves.point_count()]);
    for placed in levels.iter().rev() {
        limits.add(placed, &tiling.curves, &mut sides, &mut written);
    }
    nodes.extend(tiling.tiles.iter().rev().flatten().map(|side| side.0));
    let scratch = stencils.slot_count as usize;
    let tables = Tables {
        lattice_vertices: mesh
            .vertices()
            .map(|v| cage.source(mesh.outgoing(v)).0)
            .collect(),
        stencils,
        limits,
    };
    Some((
        Patches {
            sides,
            nodes,
            scratch,
        },
        tables,
    ))
}

impl NetTables for Tables {
    fn largest_binding(&self) -> u64 {
        // The other tables are smaller than the net.
        let (terms, limits) = (&*self.stencils.terms, &self.limits);
        let sizes = [
            size_of_val(terms),
            size_of_val(&*limits.regular),
            size_of_val(&*limits.spokes),
        ];
        let passes = self.stencils.passes.iter().map(|pass| size_of_val(&**pass));
        passes.chain(sizes).max().unwrap_or(0) as u64
    }

    fn upload(&self, to: &mut NetWriter<'_>) {
        let refine = wgsl!("kernels/lattice/catmull_clark/refine.wgsl");
        let regular = wgsl!("kernels/lattice/catmull_clark/regular.wgsl");
        let sectors = wgsl!("kernels/lattice/catmull_clark/sectors.wgsl");
        let joins = wgsl!("kernels/lattice/catmull_clark/joins.wgsl");
        let terms = to.table("stencil terms", &self.stencils.terms);
        let spokes = to.table("spokes", &self.limits.spokes);

        to.for_each((refine, "gather"), &self.lattice_vertices, &[]);
        for pass in &self.stencils.passes {
            to.for_each((refine, "refine"), pass, &[&terms]);
        }
        to.for_each((regular, "regular_limits"), &self.limits.regular, &[]);
        to.for_each((sectors, "sector_limits"), &self.limits.sectors, &[&spokes]);
        to.for_each((joins, "joins"), &self.limits.joins, &[]);
    }
}
