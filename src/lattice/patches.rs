//! A surface's patches read back from the GPU as a patch mesh, with the edges and vertices that they share.

use std::collections::HashMap;

use glam::{DVec3, Vec2, Vec4, Vec4Swizzles};

use super::Surface;
use super::net::{HandleId, NONE, Net};
use super::part::Part;
use super::surface::Resident;
use crate::gpu::{Binding, Stages};
use crate::{Error, Result};

shared_struct!(
    "kernels/lattice/patches.wgsl",
    struct Query {
        uv: [f32; 2],
        index: u32,
        _padding: u32,
    }
);

shared_struct!(
    "kernels/lattice/patches.wgsl",
    struct Answer {
        links: [u32; 4],
        origin: Vec4,
        vectors: [[Vec4; 4]; 5],
    }
);

/// Patches sewn along edges, in the model's coordinates.
#[derive(Default)]
pub(crate) struct PatchMesh {
    pub vertices: Vec<DVec3>,
    pub edges: Vec<PatchEdge>,
    pub patches: Vec<PatchFace>,
}

/// A cubic Bézier curve with a patch on one side or on both.
pub(crate) struct PatchEdge {
    pub ends: [usize; 2],
    pub points: [DVec3; 4],
}

/// A Gregory patch: a bicubic Bézier patch, whose inner point at each corner moves along a gap by
/// u / (u + v), both measured from that corner.
pub(crate) struct PatchFace {
    /// Rows of rising v.
    pub rows: [[DVec3; 4]; 4],
    /// Anticlockwise from (0, 0).
    pub gaps: [DVec3; 4],
    /// Anticlockwise from (0, 0). A side has several edges where its neighbours are smaller.
    pub rim: Vec<RimEdge>,
}

/// An edge as part of a patch's rim.
#[derive(Clone, Copy)]
pub(crate) struct RimEdge {
    pub edge: usize,
    /// Whether it runs anticlockwise round the patch.
    pub forward: bool,
    pub side: usize,
    /// The part of the side that it covers, measured anticlockwise from 0 to 1.
    pub span: [f64; 2],
}

/// A name for a point or a curve that holds across parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Vertex(u32),
    /// A lattice edge, and how far along it in 2^-32nds.
    Edge(u32, u64),
    /// A part, and a number in its net.
    Inside(usize, u32),
}

impl PatchMesh {
    /// Rounds the surface at its present positions and reads it back.
    pub fn read(surface: &Surface) -> Result<Self> {
        let resident = &*surface.0;
        resident.gpu.submit(|encoder| surface.round(encoder));
        let mut sewing = Sewing {
            resident,
            patch_mesh: Self::default(),
            vertices: HashMap::new(),
            edges: HashMap::new(),
        };
        for (number, (part, net)) in resident.parts.iter().enumerate() {
            let curves = (0..part.tiling.curves.count() as u32).map(|c| (c, Vec2::ZERO));
            let curves = ask(resident, net, "read_curves", &Vec::from_iter(curves))?;
            let curves = Curves::new(number, part, curves);
            // A square is a patch if the patch at its middle is as wide, and else four squares.
            let tiles = part.tiles(part.drawn.clone());
            let mut squares: Vec<_> = tiles.map(|tile| (tile, Vec2::splat(0.5))).collect();
            let mut scale = 1.0;
            while !squares.is_empty() {
                let answers = ask(resident, net, "read_patches", &squares)?;
                for ((tile, middle), answer) in
                    std::mem::take(&mut squares).into_iter().zip(answers)
                {
                    if answer.origin.w <= scale {
                        sewing.add_patch(&curves, &answer);
                    } else {
                        let quarters = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
                        squares.extend(
                            quarters.map(|q| (tile, middle + Vec2::from(q) * 0.25 / scale)),
                        );
                    }
                }
                scale *= 2.0;
            }
        }
        Ok(sewing.patch_mesh)
    }
}

/// Runs one of the kernels on pairs of an index and a place, as many at a time as a buffer holds.
fn ask(
    resident: &Resident,
    net: &Net,
    entry: &'static str,
    queries: &[(u32, Vec2)],
) -> Result<Vec<Answer>> {
    let (gpu, mut answers) = (&resident.gpu, Vec::<Answer>::new());
    let most = gpu.binding_limit().min(1 << 26) as usize / size_of::<Answer>();
    for chunk in queries.chunks(most) {
        let query = |&(index, uv): &(u32, Vec2)| Query {
            uv: uv.into(),
            index,
            _padding: 0,
        };
        let table = gpu.table("queries", &Vec::from_iter(chunk.iter().map(query)));
        let bytes = (chunk.len() * size_of::<Answer>()) as u64;
        let output = gpu.zeroed("answers", bytes, wgpu::BufferUsages::empty());
        let mut stages = Stages::default();
        stages.push(chunk.len(), || {
            let more = [Binding::Read(&table), Binding::Write(&output)];
            net.reader(
                gpu,
                (wgsl!("kernels/lattice/patches.wgsl"), entry),
                &[],
                &more,
            )
        });
        gpu.submit(|encoder| stages.encode(encoder, entry));
        answers.extend(gpu.read::<Answer>(&output, chunk.len())?);
    }
    let finite = |a: &Answer| a.vectors.as_flattened().iter().all(|v| v.xyz().is_finite());
    if !answers.iter().all(finite) {
        return Err(Error::Invalid(
            "the surface has a point that is not finite".into(),
        ));
    }
    Ok(answers)
}

/// The curves of one part, with the names of those and of the points that lie on lattice edges.
struct Curves {
    part: usize,
    answers: Vec<Answer>,
    curve_places: HashMap<u32, Place>,
    point_places: HashMap<u32, Place>,
}

impl Curves {
    fn new(number: usize, part: &Part, answers: Vec<Answer>) -> Self {
        let mut curves = Self {
            part: number,
            answers,
            curve_places: HashMap::new(),
            point_places: HashMap::new(),
        };
        let (mesh, mut pieces) = (&part.manifold.half_edges, Vec::new());
        for h in part.drawn_faces().flat_map(|face| mesh.sides(face)) {
            let [vertex, edge] = part.names[h.index()];
            curves
                .point_places
                .insert(mesh.origin(h).0, Place::Vertex(vertex));
            // Every part measures an edge from its end with the lower name.
            let mut handle = part.tiling.handles[h.index()];
            if part.names[mesh.next(h).index()][0] < vertex {
                handle = handle.reversed();
            }
            curves.pieces(handle, [0.0, 1.0], &mut pieces);
            for (piece, [from, _]) in pieces.drain(..) {
                let place = Place::Edge(edge, (from * 4_294_967_296.0) as u64);
                curves.curve_places.insert(piece.curve(), place);
                if from > 0.0 {
                    curves
                        .point_places
                        .insert(part.tiling.curves.point(piece), place);
                }
            }
        }
        curves
    }

    /// Appends, in order, the curves that a curve is cut into and the part of `span` of each.
    fn pieces(&self, handle: HandleId, span: [f64; 2], out: &mut Vec<(HandleId, [f64; 2])>) {
        let halves = self.answers[handle.curve() as usize].links[2];
        if halves == NONE {
            return out.push((handle, span));
        }
        let (first, middle) = (2 * halves + 3 * (handle.0 & 1), span[0].midpoint(span[1]));
        let second = if handle.0 & 1 == 0 {
            first + 2
        } else {
            first - 2
        };
        self.pieces(HandleId(first), [span[0], middle], out);
        self.pieces(HandleId(second), [middle, span[1]], out);
    }

    fn place(&self, named: &HashMap<u32, Place>, number: u32) -> Place {
        (named.get(&number).copied()).unwrap_or(Place::Inside(self.part, number))
    }
}

struct Sewing<'a> {
    resident: &'a Resident,
    patch_mesh: PatchMesh,
    vertices: HashMap<Place, usize>,
    edges: HashMap<Place, usize>,
}

impl Sewing<'_> {
    fn add_patch(&mut self, curves: &Curves, patch: &Answer) {
        let Resident { origin, unit, .. } = *self.resident;
        let scaled = |v: Vec4| v.xyz().as_dvec3() * f64::from(unit);
        let (mut rim, mut pieces) = (Vec::new(), Vec::new());
        for (side, handle) in patch.links.into_iter().enumerate() {
            curves.pieces(HandleId(handle), [0.0, 1.0], &mut pieces);
            for (piece, span) in pieces.drain(..) {
                let curve = &curves.answers[piece.curve() as usize];
                let [start, leaving, arriving, end] = curve.vectors[0].map(scaled);
                let points = [start, start + leaving, end + arriving, end].map(|p| origin + p);
                let PatchMesh {
                    vertices, edges, ..
                } = &mut self.patch_mesh;
                let ends = [0, 1].map(|i| {
                    let place = curves.place(&curves.point_places, curve.links[i]);
                    *self.vertices.entry(place).or_insert_with(|| {
                        vertices.push(points[3 * i]);
                        vertices.len() - 1
                    })
                });
                let place = curves.place(&curves.curve_places, piece.curve());
                let edge = *self.edges.entry(place).or_insert_with(|| {
                    edges.push(PatchEdge { ends, points });
                    edges.len() - 1
                });
                let forward = edges[edge].ends[0] == ends[piece.0 as usize & 1];
                rim.push(RimEdge {
                    edge,
                    forward,
                    side,
                    span,
                });
            }
        }
        let [rows @ .., gaps] = patch.vectors.map(|row| row.map(scaled));
        let corner = origin + scaled(patch.origin);
        let rows = rows.map(|row| row.map(|p| corner + p));
        self.patch_mesh.patches.push(PatchFace { rows, gaps, rim });
    }
}
