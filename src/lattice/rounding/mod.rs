//! The tables that round a lattice into one Gregory patch for each tile.
//!
//! Wakita, Yajima, Harada, Toriya and Chiyokura 2001; Chiyokura and Kimura 1983. `docs/surfaces.md`
//! gives the rules, and each record here is one invocation of a kernel in `kernels/lattice/rounding`.

mod records;

use glam::{DVec3, UVec4, Vec4};

use super::cage::{Cage, VertexKind};
use super::net::{MIDDLE, NONE, NetTables, NetWriter, Patches, STRAIGHT, Tiling};
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::{FaceId, VertexId};
pub(super) use records::RegularVertex;
use records::{
    FaceCorners, Fan, SHARP, SplitFace, Spoke, StraightCorner, VECTOR, VertexRing, WideCorner,
    ring_kind,
};

/// A face with more sides than this is wide: see `wide_corners.wgsl`.
const NARROW_SIDES: usize = 6;

#[derive(Default)]
pub(super) struct Tables {
    regular: Vec<RegularVertex>,
    centroids: Vec<FaceCorners>,
    face_corners: Vec<u32>,
    rings: Vec<VertexRing>,
    weighted: Vec<VertexRing>,
    spokes: Vec<Spoke>,
    vectors: Vec<Vec4>,
    wide: Vec<WideCorner>,
    vertex_fans: Vec<Fan>,
    straight: Vec<StraightCorner>,
    halved: Vec<u32>,
    split_faces: Vec<SplitFace>,
    center_fans: Vec<Fan>,
    patch_count: usize,
}

struct Builder<'a> {
    cage: Cage<'a>,
    tiling: &'a Tiling,
    unit: f64,
    tables: Tables,
    patches: Vec<UVec4>,
    needs_centroid: Vec<bool>,
}

/// The patches of a cage, and the tables that compute them in a net of the given `unit`.
pub(super) fn build(cage: Cage<'_>, tiling: &Tiling, unit: f32) -> (Patches, Tables) {
    let mesh = cage.half_edges();
    let words = |sides: &super::net::Sides| UVec4::from(sides.map(|side| side.0));
    let mut builder = Builder {
        cage,
        tiling,
        unit: unit.into(),
        tables: Tables::default(),
        patches: tiling.tiles.iter().map(words).collect(),
        needs_centroid: vec![false; mesh.face_count()],
    };
    let mut fan = Vec::new();
    for vertex in mesh.vertices() {
        fan.clear();
        fan.extend(mesh.fan(vertex));
        match builder.regular(vertex, &fan) {
            Some(record) => builder.tables.regular.push(record),
            None => builder.add_ring(vertex, &mut fan),
        }
    }
    mesh.faces().for_each(|face| builder.add_face(face));

    let Builder {
        mut tables,
        patches: sides,
        ..
    } = builder;
    let curves = 0..tiling.curves.count() as u32;
    tables.halved = curves.filter(|&c| tiling.curves.is_halved(c)).collect();
    tables.patch_count = sides.len();
    let (nodes, scratch) = (Vec::new(), 0);
    (
        Patches {
            sides,
            nodes,
            scratch,
        },
        tables,
    )
}

impl Builder<'_> {
    fn regular(&self, vertex: VertexId, fan: &[HalfEdgeId]) -> Option<RegularVertex> {
        let (cage, mesh) = (self.cage, self.cage.half_edges());
        let fan = <[HalfEdgeId; 4]>::try_from(fan).ok()?;
        let plain = |&h: &HalfEdgeId| {
            let edge = cage.edge_shape(h);
            let steered = edge.weight > 0.0 || edge.start != DVec3::ZERO;
            mesh.is_quad(mesh.face(h)) && !cage.is_sharp(h) && !steered
        };
        let shape = cage.vertex_shape(vertex);
        (fan.iter().all(plain) && shape == Default::default()).then(|| RegularVertex {
            vertex: cage.source(fan[0]).0,
            point: vertex.0,
            handles: fan.map(|h| self.tiling.handles[h.index()].0),
            neighbors: fan.map(|h| cage.target(h).0),
            diagonals: fan.map(|h| cage.target(mesh.next(h)).0),
        })
    }

    fn first_patch(&self, h: HalfEdgeId) -> u32 {
        self.tiling.tiles_of(self.cage.half_edges().face(h)).start
    }

    /// Adds the spoke along `h`, or against it if it is the last edge of a boundary vertex.
    fn add_spoke(&mut self, h: HalfEdgeId, against: bool) -> Spoke {
        let (cage, edge) = (self.cage, self.cage.edge_shape(h));
        let handle = self.tiling.handles[h.index()];
        let (handle, neighbor, face, vector) = if against {
            (handle.reversed(), cage.source(h), NONE, edge.end)
        } else {
            (handle, cage.target(h), self.first_patch(h), edge.start)
        };
        let mut spoke = Spoke {
            handle_id: handle.0 | if cage.is_sharp(h) { SHARP } else { 0 },
            neighbor: neighbor.0,
            face,
            shape: edge.weight.to_bits(),
        };
        if vector != DVec3::ZERO {
            spoke.handle_id |= VECTOR;
            spoke.shape = self.tables.vectors.len() as u32;
            let vector = (vector / self.unit).as_vec3();
            self.tables.vectors.push(vector.extend(0.0));
        }
        self.tables.spokes.push(spoke);
        spoke
    }

    fn add_ring(&mut self, vertex: VertexId, fan: &mut [HalfEdgeId]) {
        let (cage, mesh) = (self.cage, self.cage.half_edges());
        let (kind, open, faces) = (cage.kind(vertex), mesh.is_boundary(vertex), fan.len());
        // Starting at a sharp edge keeps each sector's spokes in a row.
        fan.rotate_left(fan.iter().position(|&h| cage.is_sharp(h)).unwrap_or(0));

        let first_spoke = self.tables.spokes.len();
        for &h in &*fan {
            self.add_spoke(h, false);
            self.needs_centroid[mesh.face(h).index()] = true;
        }
        if open {
            self.add_spoke(mesh.prev(fan[faces - 1]), true);
        } else {
            self.add_spoke(fan[0], false);
        }
        let spokes = &self.tables.spokes[first_spoke..];
        let is_sharp = |spoke: &Spoke| spoke.handle_id & SHARP != 0;
        let two_edges = kind == VertexKind::Smooth && faces == 2;
        let previous = spokes[1..].iter().find(|s| two_edges || is_sharp(s));
        let ring = VertexRing {
            vertex: cage.source(fan[0]).0,
            point: vertex.0,
            kind: ring_kind(kind, two_edges),
            first_spoke: first_spoke as u32,
            faces: faces as u32,
            edges: faces as u32 + u32::from(open),
            previous: previous.unwrap_or(&spokes[0]).neighbor,
            weight: cage.vertex_shape(vertex).weight,
        };
        let weighted = |spoke: &Spoke| spoke.handle_id & VECTOR == 0 && spoke.shape != 0;
        if ring.weight > 0.0 || spokes.iter().any(weighted) {
            self.tables.weighted.push(ring);
        }
        self.tables.rings.push(ring);

        let mut wide = (0..faces).filter(|&i| mesh.sides(mesh.face(fan[i])).len() > NARROW_SIDES);
        if let (Some(i), None) = (wide.next(), wide.next()) {
            let rim = [spokes[i], spokes[i + 1]];
            if faces > 2 && rim.iter().all(|s| s.handle_id & (SHARP | VECTOR) == 0) {
                self.tables.wide.push(WideCorner {
                    vertex: ring.vertex,
                    handles: rim.map(|spoke| spoke.handle_id),
                    neighbors: rim.map(|spoke| spoke.neighbor),
                });
            }
        }
        if two_edges {
            self.add_straight_corner(fan[0], self.first_patch(fan[1]));
            self.add_straight_corner(fan[1], self.first_patch(fan[0]));
        } else if kind == VertexKind::Smooth || !is_sharp(&spokes[0]) {
            let fan = Fan::closed(first_spoke, faces, VECTOR);
            self.tables.vertex_fans.push(fan);
        } else {
            let mut first_spoke = first_spoke;
            for sector in fan.chunk_by(|_, &h| !cage.is_sharp(h)) {
                match sector {
                    &[h] if kind == VertexKind::Crease => self.add_straight_corner(h, NONE),
                    [_] => {}
                    _ => (self.tables.vertex_fans).push(Fan::open(first_spoke, sector.len())),
                }
                first_spoke += sector.len();
            }
        }
    }

    fn add_straight_corner(&mut self, h: HalfEdgeId, other_face: u32) {
        let mesh = self.cage.half_edges();
        let (patch_id, corner) = self.tiling.corner(mesh, h);
        self.patches[patch_id as usize][corner as usize] |= STRAIGHT;
        self.tables.straight.push(StraightCorner {
            patch_id,
            corner,
            face: self.first_patch(h),
            other_face,
            point: mesh.origin(h).0,
        });
    }

    fn add_face(&mut self, face: FaceId) {
        let (cage, tables) = (self.cage, &mut self.tables);
        let (sides, tiles) = (cage.half_edges().sides(face), self.tiling.tiles_of(face));
        let (first_patch, count) = (tiles.start, sides.len() as u32);
        if self.needs_centroid[face.index()] {
            let first_corner = tables.face_corners.len() as u32;
            tables.face_corners.extend(sides.map(|h| cage.source(h).0));
            tables.centroids.push(FaceCorners {
                first_patch,
                first_corner,
                count,
            });
        }
        if count == 4 {
            return;
        }
        tables.split_faces.push(SplitFace { first_patch, count });
        let fan = Fan::closed(tables.spokes.len(), tiles.len(), 0);
        tables.center_fans.push(fan);
        for tile in tiles.chain([first_patch]) {
            self.patches[tile as usize] |= UVec4::new(0, MIDDLE, 0, MIDDLE);
            tables.spokes.push(Spoke {
                handle_id: self.tiling.tiles[tile as usize][1].reversed().0,
                ..Default::default()
            });
        }
    }
}

impl NetTables for Tables {
    fn largest_binding(&self) -> u64 {
        // The other tables are smaller than the net.
        let vertices = size_of_val(&*self.regular).max(size_of_val(&*self.rings));
        let spokes = size_of_val(&*self.spokes).max(size_of_val(&*self.vectors));
        vertices.max(spokes) as u64
    }

    fn upload(&self, to: &mut NetWriter<'_>) {
        let regular = wgsl!("kernels/lattice/rounding/regular.wgsl");
        let centroids = wgsl!("kernels/lattice/rounding/centroids.wgsl");
        let vertices = wgsl!("kernels/lattice/rounding/vertices.wgsl");
        let wide = wgsl!("kernels/lattice/rounding/wide_corners.wgsl");
        let planes = wgsl!("kernels/lattice/rounding/planes.wgsl");
        let straight = wgsl!("kernels/lattice/rounding/straight_corners.wgsl");
        let halves = wgsl!("kernels/lattice/rounding/halves.wgsl");
        let centers = wgsl!("kernels/lattice/rounding/centers.wgsl");
        let patches = wgsl!("kernels/lattice/rounding/patches.wgsl");
        let corners = to.table("face corners", &self.face_corners);
        let spokes = to.table("spokes", &self.spokes);
        let vectors = to.table("rounding vectors", &self.vectors);

        to.for_each((regular, "regular_vertices"), &self.regular, &[]);
        to.for_each((centroids, "centroids"), &self.centroids, &[&corners]);
        to.for_each((vertices, "vertices"), &self.rings, &[&spokes, &vectors]);
        to.for_each((wide, "wide_corners"), &self.wide, &[]);
        to.for_each((planes, "tangent_planes"), &self.vertex_fans, &[&spokes]);
        to.for_each((straight, "straight_corners"), &self.straight, &[]);
        to.for_each((vertices, "weights"), &self.weighted, &[&spokes]);
        to.for_each((halves, "halves"), &self.halved, &[]);
        to.for_each((centers, "centers"), &self.split_faces, &[]);
        to.for_each((planes, "tangent_planes"), &self.center_fans, &[&spokes]);
        to.dispatch((patches, "inner_points"), self.patch_count, &[]);
    }
}
