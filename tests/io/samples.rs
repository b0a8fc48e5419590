//! Models that use everything that a format could keep.

use std::sync::Arc;

use marume::glam::{DVec3, Vec2, Vec4, dvec3};
use marume::lattice::{Lattice, Scheme};
use marume::mesh::{Attribute, Material, Mesh, Texture, VertexId};

pub const EXTENSIONS: [&str; 12] = [
    "obj", "ply", "stl", "off", "3mf", "gltf", "glb", "wrl", "x3d", "x3dv", "xvl", "xml",
];

/// A prism of volume 3 and area 14 over an L, whose fan from its first corner would be wrong.
pub fn prism() -> Mesh {
    let outline = [(2., 1.), (1., 1.), (1., 2.), (0., 2.), (0., 0.), (2., 0.)];
    let positions = [0.0, 1.0].map(|z| outline.map(|(x, y)| dvec3(x, y, z)));
    let mut faces = vec![vec![0, 5, 4, 3, 2, 1], (6..12).collect()];
    faces.extend((0..6).map(|i| vec![i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6]));
    Mesh::new(positions.concat(), faces).unwrap()
}

/// The prism with normals, colours and a seam at every edge.
pub fn painted() -> Mesh {
    let mut mesh = prism();
    let normals = mesh
        .positions()
        .iter()
        .map(|p| (*p - 0.5).normalize().as_vec3())
        .collect();
    mesh.set_normals(Some(Attribute::PerVertex(normals)))
        .unwrap();
    let colors = (0..12)
        .map(|i| Vec4::new(20.0 * i as f32 / 255.0, 0.2, 1.0, 1.0))
        .collect();
    mesh.set_colors(Some(Attribute::PerVertex(colors))).unwrap();
    let values = (0..36).map(|i| Vec2::new(i as f32 / 64.0, 0.25)).collect();
    mesh.set_uvs(Some(Attribute::PerCorner {
        values,
        indices: (0..36).rev().collect(),
    }))
    .unwrap();
    mesh
}

/// Gives the prism's caps a texture and its sides a colour.
pub fn dressed(mut mesh: Mesh) -> Mesh {
    let (mut cap, mut side) = (Material::default(), Material::default());
    let pixels = vec![
        [255, 0, 0, 255],
        [0, 255, 0, 255],
        [0, 0, 255, 255],
        [9, 9, 9, 255],
    ];
    (cap.name, cap.texture) = (
        "cap".into(),
        Some(Arc::new(Texture::new(2, 2, pixels).unwrap())),
    );
    (side.name, side.color, side.roughness) =
        ("side".into(), Vec4::new(0.25, 0.5, 0.75, 0.5), 0.75);
    mesh.set_materials(vec![cap, side], vec![0, 0, 1, 1, 1, 1, 1, 1])
        .unwrap();
    mesh
}

/// With the controls that XVL has.
pub fn weighted(mesh: Mesh) -> Lattice {
    let mut lattice = Lattice::new(mesh);
    lattice
        .edit_vertex(VertexId(3), |vertex| vertex.weight = 0.3)
        .unwrap();
    lattice
        .edit_edge(VertexId(0), VertexId(1), |edge| edge.weight = 1.0)
        .unwrap();
    let vectors = (dvec3(0.1, 0.0, -0.25), DVec3::Z / 3.0);
    lattice
        .edit_edge(VertexId(8), VertexId(2), |edge| {
            (edge.start, edge.end) = vectors
        })
        .unwrap();
    lattice
}

/// With every control.
pub fn creased(mesh: Mesh) -> Lattice {
    let mut lattice = weighted(mesh);
    lattice.set_scheme(Scheme::CatmullClark);
    lattice
        .edit_vertex(VertexId(4), |vertex| vertex.sharpness = 10.0)
        .unwrap();
    lattice
        .edit_edge(VertexId(0), VertexId(1), |edge| edge.sharpness = 2.5)
        .unwrap();
    lattice
}
