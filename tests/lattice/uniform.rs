//! The triangles: their topology, their seams, and that chunking and tuning change nothing.

use std::collections::BTreeSet;

use marume::glam::{DVec3, Vec2, Vec4};
use marume::gpu::{Gpu, Vertex};
use marume::lattice::{Lattice, Surface, Uniform, shapes};
use marume::mesh::{Attribute, Material, Mesh};

use super::checks::{corners, run_uniform, tessellate, topology};
use super::models::*;
use crate::support::{Random, cramped_gpu, gpu};

#[test]
fn a_closed_lattice_gives_a_closed_mesh_of_its_genus_at_every_division() {
    let mut solids = smooth_solids();
    solids.push(("controls", with_random_controls(mixed_torus(4), 4), 0));
    for (name, lattice, euler) in solids {
        for div in (0..=9).chain([16]) {
            let mesh = tessellate(&lattice, div);
            // Flat polygons with vertices of valence 2 may share a diagonal.
            if name != "valence 2" || div > 1 {
                assert_eq!(topology(&mesh), (0, euler), "{name} at {div}");
            }
            assert!(corners(&mesh).all(|(_, n)| (n.length() - 1.0).abs() < 1e-5));
        }
    }
}

#[test]
fn two_faces_back_to_back_stay_two_sheets() {
    let pillow = lattice(&TETRAHEDRON, &[[0, 1, 2, 3], [3, 2, 1, 0]]);
    assert_eq!(topology(&tessellate(&pillow, 4)), (0, 2));
}

#[test]
fn an_odd_division_is_raised_only_if_a_face_is_no_quad() {
    let (cube, wedge) = (
        run_uniform(gpu(), &prism(4), 3),
        run_uniform(gpu(), &prism(3), 3),
    );
    assert_eq!((cube.div(), cube.triangle_count()), (3, 6 * 18));
    assert_eq!((wedge.div(), wedge.triangle_count()), (4, 3 * 32 + 6 * 8));
}

#[test]
fn a_smooth_lattice_is_welded_on_the_gpu_already() {
    let uniform = run_uniform(gpu(), &mixed_torus(6), 6);
    assert_eq!(2 * uniform.vertex_count(), uniform.triangle_count());
}

#[test]
fn triangles_face_the_way_of_their_normals() {
    for (name, lattice, _) in smooth_solids() {
        let corners: Vec<_> = corners(&tessellate(&lattice, 8)).collect();
        for t in corners.chunks(3) {
            let flat = (t[1].0 - t[0].0).cross(t[2].0 - t[0].0);
            assert!(flat.dot(t[0].1 + t[1].1 + t[2].1) > 0.0, "{name}: {t:?}");
        }
    }
}

/// The distinct positions in all draws, as bits.
pub fn drawn_positions(gpu: &Gpu, uniform: &Uniform) -> BTreeSet<[u32; 3]> {
    let of_draw = |draw: &marume::gpu::Draw| {
        let count = draw.vertices.size() as usize / size_of::<Vertex>();
        gpu.read::<Vertex>(&draw.vertices, count).unwrap()
    };
    let vertices = uniform.draws().iter().flat_map(of_draw);
    vertices
        .map(|v| v.position.to_array().map(|x| (x + 0.0).to_bits()))
        .collect()
}

#[test]
fn copies_of_a_vertex_are_equal_bit_for_bit() {
    for seed in 0..6 {
        let uniform = run_uniform(gpu(), &with_random_controls(mixed_torus(seed), seed), 6);
        assert!(2 * uniform.vertex_count() > uniform.triangle_count());
        let distinct = drawn_positions(gpu(), &uniform).len() as u64;
        assert_eq!(2 * distinct, uniform.triangle_count(), "seed {seed}");
    }
}

#[test]
fn a_lattice_above_one_binding_gives_the_same_closed_mesh() {
    let cramped = cramped_gpu(24_000);
    let lattices = [
        with_random_controls(mixed_torus(7), 7),
        shapes::torus(30, 20).unwrap(),
    ];
    for (lattice, div) in lattices
        .iter()
        .flat_map(|l| [(l, 0), (l, 1), (l, 2), (l, 10)])
    {
        let uniform = run_uniform(&cramped, lattice, div);
        let (parts, whole) = (uniform.read_mesh().unwrap(), tessellate(lattice, div));
        assert!(uniform.draws().len() > 1);
        assert_eq!(topology(&parts), (0, 0));
        assert_eq!(
            drawn_positions(&cramped, &uniform).len(),
            whole.positions().len()
        );
        assert!((parts.area() / whole.area() - 1.0).abs() < 1e-6);
    }
}

#[test]
fn the_work_per_invocation_changes_nothing() {
    let lattice = with_random_controls(mixed_torus(8), 8);
    let expected = tessellate(&lattice, 12);
    for work in [1, 2, 7, 16, 64, 256] {
        let gpu = gpu().with_work_per_invocation(work);
        assert!(
            run_uniform(&gpu, &lattice, 12).read_mesh().unwrap() == expected,
            "{work}"
        );
    }
}

#[test]
fn a_frame_needs_only_new_positions() {
    let (rest, mut random) = (mixed_torus(9), Random(9));
    let surface = Surface::new(gpu(), &rest).unwrap();
    let uniform = Uniform::new(&surface, 4).unwrap();
    for _ in 0..3 {
        let pose = mapped(&rest, |p| {
            p * DVec3::new(1.0, 1.5, 1.0) + 0.03 * random.vector()
        });
        surface.set_positions(pose.mesh().positions()).unwrap();
        gpu().submit(|encoder| {
            surface.round(encoder);
            uniform.tessellate(encoder);
        });
        let (moved, fresh) = (uniform.read_mesh().unwrap(), tessellate(&pose, 4));
        assert!((moved.area() / fresh.area() - 1.0).abs() < 1e-6);
        let lattice_vertices = moved.positions().iter().zip(fresh.positions());
        let mut lattice_vertices = lattice_vertices.take(rest.mesh().positions().len());
        assert!(lattice_vertices.all(|(a, b)| a.distance(*b) < 1e-6));
    }
}

/// Two flat faces side by side, a quad and a triangle, with a texture seam between them.
pub fn painted_sheet() -> Lattice {
    let positions = [
        [0., 0., 0.],
        [1., 0., 0.],
        [1., 1., 0.],
        [0., 1., 0.],
        [2., 0., 0.],
    ];
    let mut mesh: Mesh = lattice(&positions, &[vec![0, 1, 2, 3], vec![1, 4, 2]]).into_mesh();
    let uv = |(corner, v): (usize, &marume::mesh::VertexId)| {
        mesh.positions()[v.index()].truncate().as_vec2() + Vec2::X * 5.0 * f32::from(corner >= 4)
    };
    let (values, indices) = (
        mesh.corners().iter().enumerate().map(uv).collect(),
        (0..7).collect(),
    );
    mesh.set_uvs(Some(Attribute::PerCorner { values, indices }))
        .unwrap();
    let colors = positions.map(|p| Vec4::new(p[0] as f32 / 2.0, p[1] as f32, 0.0, 1.0));
    mesh.set_colors(Some(Attribute::PerVertex(colors.to_vec())))
        .unwrap();
    mesh.set_materials(vec![Material::default(); 2], vec![0, 1])
        .unwrap();
    let mut lattice = Lattice::new(mesh);
    for v in 0..5 {
        lattice
            .edit_vertex(v.into(), |vertex| vertex.sharpness = 10.0)
            .unwrap();
    }
    creased(lattice, &[1, 2])
}

/// Paint of [`painted_sheet`] is an affine function of position on each side of the seam.
pub fn assert_sheet_paint(mesh: &Mesh) {
    assert_eq!(topology(mesh).1, 1);
    for (corner, &v) in mesh.corners().iter().enumerate() {
        let at = mesh.positions()[v.index()].truncate().as_vec2();
        let material = mesh.face_materials()[corner / 3] as f32;
        assert!(at.x * (1.0 - material) <= 1.0001 && at.x >= material - 1e-4);
        let (uv, color) = (
            mesh.uvs().unwrap().at(corner, v),
            mesh.colors().unwrap().at(corner, v),
        );
        assert!(
            uv.abs_diff_eq(at + Vec2::X * 5.0 * material, 1e-4),
            "{uv} at {at}"
        );
        assert!(color.abs_diff_eq(Vec4::new(at.x / 2.0, at.y, 0.0, 1.0), 0.005));
    }
}

#[test]
fn paint_is_interpolated_and_keeps_its_seams() {
    for div in [0, 1, 2, 6] {
        assert_sheet_paint(&tessellate(&painted_sheet(), div));
    }
}
