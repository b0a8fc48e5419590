//! A lattice's faces as the rounding joins them, and the edges that no new face may cover.

use glam::{DVec3, Vec3, Vec4};

use super::{Kept, Recovered, edge_key};
use crate::lattice::{EdgeShape, Lattice};
use crate::mesh::half_edge::{HalfEdgeId, HalfEdges};
use crate::mesh::repair::{Manifold, Repairs};
use crate::mesh::{Attribute, FaceId, Mesh, VertexId};

/// Normals that differ by more than this, in radians, are split.
const SPLIT: f32 = 0.02;

/// Attributes that differ by less than this are equal.
const SAME: f32 = 1e-5;

/// What a mesh's normals say of its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shading {
    /// Nothing: it has none.
    Absent,
    /// Nothing: each face has one of its own.
    Faceted,
    /// That none is hard.
    Smooth,
    /// That some are hard.
    Split,
}

pub(super) struct Shell<'a> {
    pub lattice: &'a Lattice,
    manifold: Manifold,
    /// Each face's unit normal, or zero if it has no area.
    pub normals: Vec<DVec3>,
    pub areas: Vec<f64>,
    /// The connected part of each face.
    pub parts: Vec<usize>,
    pub part_count: usize,
    pub shading: Shading,
    /// For each half-edge, whether it is a border, a seam, a marked edge or one with controls.
    pub fixed: Vec<bool>,
}

impl<'a> Shell<'a> {
    pub fn new(lattice: &'a Lattice, kept: &Kept) -> Self {
        let mut shell = Self {
            lattice,
            manifold: Manifold::new(lattice.mesh(), false, &mut Repairs::default()),
            normals: Vec::new(),
            areas: Vec::new(),
            parts: Vec::new(),
            part_count: 0,
            shading: Shading::Absent,
            fixed: Vec::new(),
        };
        let mesh = shell.half_edges();
        let area_vector = |face| {
            let first = shell.point(shell.first_side(face));
            let fan = mesh.sides(face).skip(1);
            0.5 * (fan.map(|h| (shell.point(h) - first).cross(shell.vector(h)))).sum::<DVec3>()
        };
        let vectors = Vec::from_iter(mesh.faces().map(area_vector));
        let doubled = shell.edges_of_dropped_faces();
        let fixed = Vec::from_iter(
            mesh.half_edges()
                .map(|h| shell.must_stay(h, [kept, &doubled])),
        );
        (shell.parts, shell.part_count) = shell.regions(mesh.faces(), |_, _| true);
        shell.areas = vectors.iter().map(|v| v.length()).collect();
        shell.normals = vectors.iter().map(|v| v.normalize_or_zero()).collect();
        (shell.fixed, shell.shading) = (fixed, shell.find_shading());
        shell
    }

    pub fn half_edges(&self) -> &HalfEdges {
        &self.manifold.half_edges
    }

    /// Each edge between two faces, as its lower half-edge and the twin.
    pub fn inner_edges(&self) -> impl Iterator<Item = [HalfEdgeId; 2]> {
        let mesh = self.half_edges();
        (mesh.half_edges()).filter_map(|h| mesh.twin(h).filter(|&t| h < t).map(|t| [h, t]))
    }

    pub fn first_side(&self, face: FaceId) -> HalfEdgeId {
        let first = self.half_edges().sides(face).next();
        first.expect("a face has sides")
    }

    /// The index of a half-edge's face.
    pub fn face(&self, h: HalfEdgeId) -> usize {
        self.half_edges().face(h).index()
    }

    pub fn part(&self, h: HalfEdgeId) -> usize {
        self.parts[self.face(h)]
    }

    /// Whether the face is a triangle of the lattice, and no piece of a face that was repaired.
    pub fn is_triangle(&self, face: FaceId) -> bool {
        self.lattice.mesh().face(self.source_face(face)).len() == 3
    }

    /// The face of the lattice that a face is, or is a piece of.
    pub fn source_face(&self, face: FaceId) -> FaceId {
        self.manifold.faces[face.index()]
    }

    /// The corner of the lattice's mesh at which a half-edge starts.
    pub fn corner(&self, h: HalfEdgeId) -> u32 {
        self.manifold.corners[h.index()]
    }

    /// The lattice vertex at which a half-edge starts.
    pub fn source(&self, h: HalfEdgeId) -> VertexId {
        self.manifold.source(self.lattice.mesh(), h)
    }

    pub fn ends(&self, h: HalfEdgeId) -> [VertexId; 2] {
        [self.source(h), self.source(self.half_edges().next(h))]
    }

    pub fn point(&self, h: HalfEdgeId) -> DVec3 {
        self.lattice.mesh().positions()[self.source(h).index()]
    }

    pub fn vector(&self, h: HalfEdgeId) -> DVec3 {
        self.point(self.half_edges().next(h)) - self.point(h)
    }

    /// The angle of its face at a half-edge's start.
    pub fn corner_angle(&self, h: HalfEdgeId) -> f64 {
        angle(self.vector(h), -self.vector(self.half_edges().prev(h)))
    }

    pub fn shape(&self, h: HalfEdgeId) -> EdgeShape {
        let [start, end] = self.ends(h);
        self.lattice.edge(start, end)
    }

    /// The angle between the normals of the faces at an edge.
    pub fn fold(&self, h: HalfEdgeId) -> f64 {
        let [here, beyond] = [h, self.half_edges().twin(h).unwrap_or(h)].map(|h| self.face(h));
        angle(self.normals[here], self.normals[beyond])
    }

    /// The file's own normal at the start of a half-edge.
    pub fn given_normal(&self, h: HalfEdgeId) -> Option<Vec3> {
        Some(self.value(self.lattice.mesh().normals()?, h))
    }

    /// How far the file's normals differ across an edge, at its start and at its end.
    pub fn normal_jumps(&self, h: HalfEdgeId) -> [f32; 2] {
        self.jumps(self.lattice.mesh().normals(), h, Vec3::distance)
    }

    /// Whether the file's normals are split at an edge's start, and at its end.
    pub fn splits(&self, h: HalfEdgeId) -> [bool; 2] {
        self.normal_jumps(h).map(|jump| jump > SPLIT)
    }

    /// Numbers the sets of faces that grow from `seeds`, in their order, and counts them. `joins`
    /// gets the seed and the half-edge by which a face would be entered.
    pub fn regions(
        &self,
        seeds: impl Iterator<Item = FaceId>,
        joins: impl Fn(FaceId, HalfEdgeId) -> bool,
    ) -> (Vec<usize>, usize) {
        let mesh = self.half_edges();
        let (mut regions, mut count) = (vec![usize::MAX; mesh.face_count()], 0);
        let mut pending = Vec::new();
        for seed in seeds {
            if regions[seed.index()] != usize::MAX {
                continue;
            }
            regions[seed.index()] = count;
            pending.push(seed);
            while let Some(face) = pending.pop() {
                for twin in mesh.sides(face).filter_map(|h| mesh.twin(h)) {
                    if regions[self.face(twin)] == usize::MAX && joins(seed, twin) {
                        regions[self.face(twin)] = count;
                        pending.push(mesh.face(twin));
                    }
                }
            }
            count += 1;
        }
        (regions, count)
    }

    /// The half-edges round the polygon that `first` bounds, once the `inner` ones are taken out.
    /// The edges inside it must form no loop of faces.
    pub fn outline(
        &self,
        first: HalfEdgeId,
        inner: impl Fn(HalfEdgeId) -> bool,
    ) -> impl Iterator<Item = HalfEdgeId> {
        let mesh = self.half_edges();
        std::iter::successors(Some(first), move |&h| {
            let mut next = mesh.next(h);
            while inner(next) {
                next = mesh.next(mesh.twin(next)?);
            }
            (next != first).then_some(next)
        })
    }

    /// The lattice without the edges whose halves are `removed`.
    pub fn joined(&self, removed: &[bool]) -> Recovered {
        let (mesh, inner) = (self.half_edges(), |h: HalfEdgeId| removed[h.index()]);
        let (polygons, count) = self.regions(mesh.faces(), |_, h| inner(h));
        let mut is_done = vec![false; count];
        self.rebuilt(|face, corners| {
            // From the end of a diagonal, so that cutting a quad up again gives the same triangles.
            let sides = mesh.sides(face);
            let first = sides.clone().find(|&h| inner(mesh.prev(h)) && !inner(h));
            if let Some(first) = first
                && !std::mem::replace(&mut is_done[polygons[face.index()]], true)
            {
                corners.extend(self.outline(first, inner).map(|h| self.corner(h)));
            }
            sides.into_iter().any(inner)
        })
    }

    /// The lattice with other faces. Where `replace` says so, a triangle gives way to the corners
    /// that it appended, if any.
    pub fn rebuilt(&self, mut replace: impl FnMut(FaceId, &mut Vec<u32>) -> bool) -> Recovered {
        let old: &Mesh = self.lattice.mesh();
        let mut own = vec![None; old.face_count()];
        for face in self.half_edges().faces() {
            own[self.source_face(face).index()] = Some(face);
        }
        let (mut starts, mut corners, mut sources) = (vec![0], Vec::new(), Vec::new());
        for (source, face) in (0..).map(FaceId).zip(own) {
            let before = corners.len();
            if !face.is_some_and(|face| replace(face, &mut corners)) {
                corners.extend(old.face_corners(source).map(|corner| corner as u32));
            }
            if corners.len() > before {
                starts.push(corners.len() as u32);
                sources.push(source);
            }
        }
        let mesh = old.rearranged(starts, &corners, &sources);
        Recovered {
            lattice: self.lattice.clone().with_mesh(mesh),
            sources,
        }
    }

    fn value<T: Copy>(&self, attribute: &Attribute<T>, h: HalfEdgeId) -> T {
        attribute.at(self.corner(h) as usize, self.source(h))
    }

    fn jumps<T: Copy>(
        &self,
        attribute: Option<&Attribute<T>>,
        h: HalfEdgeId,
        distance: fn(T, T) -> f32,
    ) -> [f32; 2] {
        let mesh = self.half_edges();
        attribute.zip(mesh.twin(h)).map_or([0.0; 2], |(of, twin)| {
            [[h, mesh.next(twin)], [mesh.next(h), twin]]
                .map(|[here, beyond]| distance(self.value(of, here), self.value(of, beyond)))
        })
    }

    /// A duplicate face is known as such only while the face that it repeats stays as it is.
    fn edges_of_dropped_faces(&self) -> Kept {
        let mesh = self.lattice.mesh();
        let mut is_dropped = vec![true; mesh.face_count()];
        (self.manifold.faces.iter()).for_each(|face| is_dropped[face.index()] = false);
        let dropped = (0..).map(FaceId).zip(is_dropped).filter(|pair| pair.1);
        let whole = dropped.filter(|&(face, _)| mesh.face_edges(face).all(|[a, b]| a != b));
        whole
            .flat_map(|(face, _)| mesh.face_edges(face))
            .map(edge_key)
            .collect()
    }

    fn must_stay(&self, h: HalfEdgeId, kept: [&Kept; 2]) -> bool {
        let (mesh, half_edges) = (self.lattice.mesh(), self.half_edges());
        let Some(twin) = half_edges.twin(h) else {
            return true;
        };
        let faces = [h, twin].map(|h| half_edges.face(h));
        let material = |face| mesh.face_materials().get(self.source_face(face).index());
        let jumps = [
            self.jumps(mesh.uvs(), h, glam::Vec2::distance),
            self.jumps(mesh.colors(), h, Vec4::distance),
        ];
        !faces.iter().all(|&face| self.is_triangle(face))
            || material(faces[0]) != material(faces[1])
            || jumps.as_flattened().iter().any(|&jump| jump > SAME)
            || self.lattice.has_controls() && self.shape(h) != EdgeShape::default()
            || (kept.iter()).any(|kept| !kept.is_empty() && kept.contains(&edge_key(self.ends(h))))
    }

    fn find_shading(&self) -> Shading {
        let mesh = self.half_edges();
        let Some(normals) = self.lattice.mesh().normals() else {
            return Shading::Absent;
        };
        let is_even =
            |h| (self.value(normals, h)).distance(self.value(normals, mesh.next(h))) < 1e-3;
        if mesh.half_edges().all(is_even) {
            Shading::Faceted
        } else if self
            .inner_edges()
            .any(|[h, _]| self.splits(h).contains(&true))
        {
            Shading::Split
        } else {
            Shading::Smooth
        }
    }
}

/// The angle between two vectors; zero if either is.
pub(super) fn angle(a: DVec3, b: DVec3) -> f64 {
    // Adding zero turns -0, which would give half a turn, into 0.
    a.cross(b).length().atan2(a.dot(b) + 0.0)
}
