//! Running the kernels, and measuring what they return.

use std::collections::HashMap;

use marume::glam::{DVec3, I64Vec3};
use marume::gpu::Gpu;
use marume::lattice::{Lattice, Surface, Uniform};
use marume::mesh::{Material, Mesh};

use crate::support::gpu;

pub fn run_uniform(gpu: &Gpu, lattice: &Lattice, div: u32) -> Uniform {
    let surface = Surface::new(gpu, lattice).unwrap();
    let uniform = Uniform::new(&surface, div).unwrap();
    gpu.submit(|encoder| {
        surface.round(encoder);
        uniform.tessellate(encoder);
    });
    uniform
}

pub fn tessellate(lattice: &Lattice, div: u32) -> Mesh {
    run_uniform(gpu(), lattice, div).read_mesh().unwrap()
}

pub fn diagonal(lattice: &Lattice) -> f64 {
    lattice.mesh().bounds().unwrap().diagonal()
}

pub fn degrees_between(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b)).to_degrees()
}

/// The position and normal at every corner of every triangle.
pub fn corners(mesh: &Mesh) -> impl Iterator<Item = (DVec3, DVec3)> {
    let normals = mesh.normals().unwrap();
    let corners = mesh.corners().iter().enumerate();
    corners.map(|(c, &v)| (mesh.positions()[v.index()], normals.at(c, v).as_dvec3()))
}

/// Asserts that the triangles are an oriented manifold's that uses every vertex. Returns the
/// number of boundary edges and the Euler characteristic.
pub fn topology(mesh: &Mesh) -> (usize, i64) {
    let mut edges = std::collections::HashSet::new();
    let mut used = vec![false; mesh.positions().len()];
    for face in mesh.faces() {
        assert_eq!(face.len(), 3);
        for (a, b) in [0, 1, 2].map(|i| (face[i], face[(i + 1) % 3])) {
            assert!(
                a != b && edges.insert((a, b)),
                "edge {a:?}-{b:?} is used twice"
            );
            used[a.index()] = true;
        }
    }
    assert!(used.iter().all(|&used| used));
    let boundary = edges
        .iter()
        .filter(|&&(a, b)| !edges.contains(&(b, a)))
        .count();
    let edges = (edges.len() + boundary) / 2;
    (
        boundary,
        (used.len() + mesh.face_count()) as i64 - edges as i64,
    )
}

/// The largest angle between the normals that different lattice faces give one point.
pub fn worst_kink(lattice: &Lattice, div: u32, counts: impl Fn(DVec3) -> bool) -> f64 {
    // A material for each face makes every edge a seam, with a normal from each side.
    let (mut mesh, faces) = (lattice.mesh().clone(), lattice.mesh().face_count());
    let of_faces = (0..faces as u32).collect();
    mesh.set_materials(vec![Material::default(); faces], of_faces)
        .unwrap();
    let mut parted = Lattice::new(mesh);
    parted.set_scheme(lattice.scheme());
    for ([a, b], shape) in lattice.shaped_edges() {
        parted.edit_edge(a, b, |own| *own = shape).unwrap();
    }
    for (v, shape) in lattice.shaped_vertices() {
        parted.edit_vertex(v, |own| *own = shape).unwrap();
    }
    let mesh = tessellate(&parted, div);
    let mut first = vec![None; mesh.positions().len()];
    let kinks = mesh
        .corners()
        .iter()
        .zip(corners(&mesh))
        .filter(|c| counts(c.1.0));
    let kinks = kinks.map(|(v, (_, n))| degrees_between(*first[v.index()].get_or_insert(n), n));
    kinks.fold(0.0, f64::max)
}

/// Points with values, found by position.
pub struct Cloud<T> {
    reach: f64,
    cells: HashMap<I64Vec3, Vec<(DVec3, T)>>,
}

impl<T: Copy> Cloud<T> {
    pub fn new(points: impl Iterator<Item = (DVec3, T)>, reach: f64) -> Self {
        let mut cells = HashMap::<_, Vec<_>>::new();
        for point in points {
            cells
                .entry((point.0 / reach / 2.0).floor().as_i64vec3())
                .or_default()
                .push(point);
        }
        Self { reach, cells }
    }

    /// The values of all points within reach.
    pub fn near(&self, point: DVec3) -> impl Iterator<Item = T> {
        let low = (point / self.reach / 2.0 - 0.5).floor().as_i64vec3();
        let cells = (0..8).filter_map(move |i| {
            self.cells
                .get(&(low + I64Vec3::new(i & 1, i >> 1 & 1, i >> 2)))
        });
        let near = cells
            .flatten()
            .filter(move |p| p.0.distance(point) <= self.reach);
        near.map(|p| p.1)
    }
}
