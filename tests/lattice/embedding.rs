//! Working inside the caller's own frame, buffers and projections.

use marume::glam::{DVec3, Mat4, Vec3, Vec4};
use marume::lattice::{Adaptive, Surface, Uniform, View};
use marume::wgpu::{self, BufferUsages};

use super::checks::{tessellate, topology};
use super::models::*;
use super::views::*;
use crate::reference::distance::{Triangles, triangles_of};
use crate::support::gpu;

fn buffer(size: u64, usage: BufferUsages) -> wgpu::Buffer {
    gpu().device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

#[test]
fn positions_can_come_from_the_callers_buffer() {
    let (rest, positions) = (
        prism(4),
        buffer(200, BufferUsages::STORAGE | BufferUsages::COPY_DST),
    );
    let surface = Surface::with_positions(gpu(), &rest, &positions).unwrap();
    let uniform = Uniform::new(&surface, 4).unwrap();
    let adaptive = Adaptive::new(&surface, &unculled(0.5)).unwrap();
    let (camera, mut counts) = (camera(DVec3::Z * 9.0, DVec3::ZERO), Vec::new());
    for scale in [1.0, 3.0] {
        let pose = mapped(&rest, |p| p * scale);
        let floats: Vec<_> = pose
            .mesh()
            .positions()
            .iter()
            .map(|p| p.as_vec3())
            .collect();
        gpu()
            .queue()
            .write_buffer(&positions, 0, bytemuck::cast_slice(&floats));
        gpu().submit(|encoder| {
            surface.round(encoder);
            uniform.tessellate(encoder);
            adaptive.tessellate(encoder, &view(&camera));
        });
        let area = tessellate(&pose, 4).area();
        assert!((uniform.read_mesh().unwrap().area() / area - 1.0).abs() < 1e-6);
        assert!((adaptive.read_mesh().unwrap().area() / area - 1.0).abs() < 0.05);
        counts.push(adaptive.read_stats().unwrap().triangles);
    }
    assert!(
        counts[1] > 2 * counts[0],
        "the new pose was not measured: {counts:?}"
    );

    for wrong in [
        buffer(92, BufferUsages::STORAGE),
        buffer(96, BufferUsages::VERTEX),
    ] {
        assert!(Surface::with_positions(gpu(), &rest, &wrong).is_err());
    }
}

#[test]
fn one_submission_can_hold_two_views() {
    let adaptive = Adaptive::new(&rounded(gpu(), &prism(4)), &unculled(0.5)).unwrap();
    let cameras = [3.0, 12.0].map(|z| camera(DVec3::Z * z, DVec3::ZERO));
    let counts = buffer(8, BufferUsages::COPY_DST | BufferUsages::COPY_SRC);
    gpu().submit(|encoder| {
        for (at, camera) in [0, 4].into_iter().zip(&cameras) {
            adaptive.tessellate(encoder, &view(camera));
            encoder.copy_buffer_to_buffer(&adaptive.draws()[0].indirect, 0, &counts, at, 4);
        }
    });
    let alone = cameras.map(|c| {
        3 * show(gpu(), &adaptive, &c)
            .read_stats()
            .unwrap()
            .tessellated_triangles
    });
    assert!(alone[0] > alone[1]);
    assert_eq!(gpu().read::<u32>(&counts, 2).unwrap(), alone);
}

#[test]
fn a_parallel_projection_holds_the_error_and_a_broken_one_shows_nothing() {
    let lattice = mixed_torus(4);
    let adaptive = Adaptive::new(&rounded(gpu(), &lattice), &unculled(0.5)).unwrap();
    let mesh_for = |matrix| {
        gpu().submit(|encoder| {
            adaptive.tessellate(encoder, &View::new(matrix, Vec3::Z * 1e4, [400; 2]))
        });
        adaptive.read_mesh().unwrap()
    };
    // 100 pixels to a unit.
    let mesh = mesh_for(Mat4::from_diagonal(Vec4::new(0.5, 0.5, -0.1, 1.0)));
    let dense = Triangles::new(&tessellate(&lattice, 32));
    let errors = triangles_of(&mesh)
        .into_iter()
        .map(|[a, b, _]| 100.0 * dense.distance(a.midpoint(b)));
    let error = errors.fold(0.0, f64::max);
    assert!((0.15..0.5).contains(&error), "{error}");
    assert_eq!(topology(&mesh), (0, 0));
    for broken in [Mat4::ZERO, Mat4::NAN] {
        assert_eq!(mesh_for(broken).face_count(), 0);
    }
}
