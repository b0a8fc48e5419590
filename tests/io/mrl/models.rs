//! Models to encode, unround and export. Those behind the frozen samples must never change.

use std::sync::Arc;

use marume::deform::{Clip, Influence, Interpolation, Joint, JointId, Keys, MorphTarget, Track};
use marume::glam::{DAffine3, DQuat, DVec3, Vec2, Vec3, Vec4};
use marume::io::{DisplayMode, Model};
use marume::lattice::{Lattice, Scheme};
use marume::mesh::{Attribute, Material, Mesh, Texture, VertexId};

use crate::support::Random;

/// A closed, uneven house, mirrored in x: a pentagon and four quads under five triangles.
pub fn house() -> Mesh {
    let positions = [
        [-1.0, 0.0, 1.0],
        [1.0, 0.0, 1.0],
        [1.25, 0.0, -1.0],
        [-1.25, 0.0, -1.0],
        [-1.0, 1.5, 1.125],
        [1.0, 1.5, 1.125],
        [0.75, 1.25, -1.0],
        [-0.75, 1.25, -1.0],
        [0.0, 2.5, 0.25],
        [0.0, 1.75, 1.25],
    ];
    let faces: [&[u32]; 10] = [
        &[0, 1, 5, 9, 4],
        &[1, 2, 6, 5],
        &[2, 3, 7, 6],
        &[3, 0, 4, 7],
        &[3, 2, 1, 0],
        &[4, 9, 8],
        &[9, 5, 8],
        &[5, 6, 8],
        &[6, 7, 8],
        &[7, 4, 8],
    ];
    Mesh::new(
        positions.map(DVec3::from).into(),
        faces.map(|f| f.iter().copied()),
    )
    .unwrap()
}

/// An open, bumpy sheet of `n` by `n` cells, mirrored in x, some of them cut into triangles.
pub fn sheet(n: u32) -> Mesh {
    let at = |i: u32, j: u32| j * (n + 1) + i;
    let positions = (0..(n + 1) * (n + 1)).map(|v| {
        let (x, y) = (
            f64::from(v % (n + 1)) - f64::from(n) / 2.0,
            f64::from(v / (n + 1)),
        );
        DVec3::new(x, y, (x * x * y % 7.0) / 11.0)
    });
    let faces = (0..n * n).flat_map(|cell| {
        let (i, j) = (cell % n, cell / n);
        let [a, b, c, d] = [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)];
        if j < n / 2 {
            vec![vec![a, b, c, d]]
        } else {
            vec![vec![a, b, c], vec![a, c, d]]
        }
    });
    Mesh::new(positions.collect(), faces).unwrap()
}

/// Meshes side by side in one.
pub fn joined(parts: &[Mesh]) -> Mesh {
    let (mut positions, mut faces) = (Vec::new(), Vec::new());
    for part in parts {
        let first = positions.len() as u32;
        faces.extend(
            part.faces()
                .map(|face| face.iter().map(move |v| first + v.0)),
        );
        positions.extend(part.positions());
    }
    Mesh::new(positions, faces).unwrap()
}

pub fn moved(mesh: &Mesh, map: impl Fn(DVec3) -> DVec3) -> Mesh {
    let mut moved = mesh.clone();
    moved
        .set_positions(mesh.positions().iter().map(|&p| map(p)).collect())
        .unwrap();
    moved
}

/// Random faces over few vertices: non-manifold, degenerate, repeated, and with vertices left over.
pub fn tangle(random: &mut Random) -> Mesh {
    let vertices = 1 + random.below(30);
    let positions = (0..vertices).map(|_| random.vector()).collect();
    let faces = (0..random.below(60)).map(|_| {
        let sides = 3 + random.below(3) * random.below(3);
        Vec::from_iter((0..sides).map(|_| random.below(vertices) as u32))
    });
    Mesh::new(positions, Vec::from_iter(faces)).unwrap()
}

/// A lattice with weights, creases, a corner and a rounding vector on its first faces.
pub fn controlled(mesh: Mesh) -> Lattice {
    let edges: Vec<_> = mesh
        .faces()
        .take(6)
        .map(|face| [face[0], face[1]])
        .collect();
    let mut lattice = Lattice::new(mesh);
    for (i, [a, b]) in edges.into_iter().enumerate().filter(|(_, [a, b])| a != b) {
        match i {
            0 | 1 => lattice.edit_edge(a, b, |edge| edge.sharpness = 10.0),
            2 => lattice.edit_edge(a, b, |edge| (edge.weight, edge.sharpness) = (0.3, 0.5)),
            3 => lattice.edit_vertex(a, |vertex| vertex.weight = 0.7),
            4 => lattice.edit_edge(a, b, |edge| edge.end = DVec3::new(0.125, 0.0, -0.25)),
            _ => lattice.edit_vertex(b, |vertex| vertex.sharpness = 10.0),
        }
        .unwrap();
    }
    lattice
}

/// `mesh` with texture coordinates from the front, and these materials on its faces in turn.
pub fn dressed_in(mut mesh: Mesh, materials: Vec<Material>) -> Model {
    let uvs = mesh
        .positions()
        .iter()
        .map(|p| Vec2::new((p.x + p.z / 4.0) as f32, p.y as f32));
    mesh.set_uvs(Some(Attribute::PerVertex(uvs.collect())))
        .unwrap();
    let of_faces = (0..materials.len() as u32).cycle().take(mesh.face_count());
    mesh.set_materials(materials, of_faces.collect()).unwrap();
    Lattice::new(mesh).into()
}

/// `mesh` with one of everything that a model can have.
pub fn furnished(mut mesh: Mesh) -> Model {
    let (positions, corners) = (mesh.positions().to_vec(), mesh.corners().to_vec());
    let faces: Vec<_> = (0..)
        .zip(mesh.faces())
        .flat_map(|(f, face)| vec![f; face.len()])
        .collect();
    let uv = |(v, face): (&VertexId, &u32)| {
        Vec2::new((v.0 % 7) as f32 / 7.0, (v.0 / 7) as f32 / 9.0) + (face / 5) as f32
    };
    let (values, indices) = (
        corners.iter().zip(&faces).map(uv).collect(),
        (0..corners.len() as u32).collect(),
    );
    mesh.set_uvs(Some(Attribute::PerCorner { values, indices }))
        .unwrap();
    let colors = (0..positions.len()).map(|v| Vec4::new((v % 5) as f32 / 4.0, 0.2, 0.9, 1.0));
    mesh.set_colors(Some(Attribute::PerVertex(colors.collect())))
        .unwrap();
    let (values, indices) = (
        vec![Vec3::X, Vec3::new(0.0, 0.6, -0.8)],
        faces.iter().map(|f| f % 2).collect(),
    );
    mesh.set_normals(Some(Attribute::PerCorner { values, indices }))
        .unwrap();
    let mut materials = vec![Material::default(); 3];
    let texture = Arc::new(Texture::new(2, 1, vec![[1, 2, 3, 4], [250, 0, 9, 255]]).unwrap());
    (materials[0].name, materials[0].texture) = ("丸 'roof'".into(), Some(texture.clone()));
    (materials[1].color, materials[1].metallic) = (Vec4::new(0.1, 0.2, 0.3, 0.4), 1.0);
    materials[2].texture = Some(texture);
    mesh.set_materials(
        materials,
        (0..mesh.face_count() as u32).map(|f| f / 3 % 3).collect(),
    )
    .unwrap();

    let mut model = Model::from(controlled(mesh));
    model.lattice.set_scheme(Scheme::CatmullClark);
    model.display = Some(DisplayMode::SurfaceEdges);
    let last = VertexId(positions.len() as u32 - 1);
    if last.0 > 0 {
        model
            .lattice
            .edit_edge(last, VertexId(0), |edge| edge.weight = 1.0)
            .unwrap();
    }

    let lifted = positions
        .iter()
        .map(|p| DVec3::Y * p.y.clamp(0.0, 1.0) * p.x.clamp(-1.0, 1.0) / 3.0);
    model.rig.morphs = vec![MorphTarget::new("lift", lifted), MorphTarget::new("", [])];
    model.rig.morphs[0].weight = 0.25;
    let mut joints = vec![Joint::default(); 2];
    (joints[0].name, joints[0].parent) = ("tip".into(), Some(JointId(1)));
    joints[0].rest.rotation = DQuat::from_xyzw(0.0, 0.6, 0.0, 0.8);
    joints[1].inverse_bind = DAffine3::from_translation(DVec3::new(0.1, -2.0, 3.0));
    model.rig.skin.joints = joints;
    let influence = |v: u32| Influence {
        vertex: VertexId(v),
        joint: JointId(v % 2),
        weight: 0.5 + (v % 3) as f32,
    };
    model.rig.skin.influences = (0..=last.0).rev().step_by(3).map(influence).collect();
    let mut eased = Keys::linear([(0.5, DVec3::ONE)]);
    (eased.interpolation, eased.values) =
        (Interpolation::Cubic, vec![DVec3::X, DVec3::ONE, DVec3::Z]);
    let tracks = vec![
        Track::Weight(0, Keys::linear([(0.0, 0.0), (1.0 / 3.0, 1.0)])),
        Track::Rotation(JointId(0), Keys::linear([(0.0, DQuat::IDENTITY)])),
        Track::Scale(JointId(1), eased),
        Track::Translation(
            JointId(1),
            Keys::linear([(0.0, DVec3::ZERO), (2.0, DVec3::NEG_Y)]),
        ),
    ];
    model.rig.clips = vec![Clip::new("wave", tracks)];
    model
}

/// What the frozen samples hold: closed and open parts, a fin, a degenerate face and an unused vertex.
pub fn sample() -> Model {
    let both = joined(&[house(), moved(&sheet(8), |p| p / 4.0 - DVec3::Z * 3.0)]);
    let positions = [
        both.positions(),
        &[DVec3::new(0.3, -1.0, 2.0), DVec3::splat(1e9)],
    ]
    .concat();
    let fin = both.positions().len() as u32;
    let faces = both
        .faces()
        .map(|face| Vec::from_iter(face.iter().map(|v| v.0)));
    furnished(Mesh::new(positions, faces.chain([vec![0, 1, fin], vec![2, 2, 3]])).unwrap())
}
