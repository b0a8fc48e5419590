//! The released generic items, which `scripts/pin_release.py` cannot spell out. They need only compile.

use marume::camera::Camera;
use marume::glam::{DVec2, DVec3, Vec2};
use marume::gpu::{Gpu, KernelTime};
use marume::io::edits::Edits;
use marume::lattice::animation::{Interpolation, Keys};
use marume::mesh::{Attribute, Mesh, VertexId};
use marume::metaball::Edit;
use marume::stroke::{Line, Sample, Stroke};
use marume::{Result, wgpu};

fn device(gpu: &Gpu, buffer: &wgpu::Buffer) {
    let _: Result<Vec<u32>> = gpu.read(buffer, 1);
    let _: u8 = gpu.submit(|_: &mut wgpu::CommandEncoder| 0);
    let _: Result<(u8, Vec<KernelTime>)> = gpu.profile(|| 0);
}

fn constructors(camera: Camera) {
    let _: Result<Mesh> = Mesh::new(vec![DVec3::ZERO], [[0u32; 3]]);
    let _: Line = Line::new([VertexId(0)], false);
    let _: Stroke = Stroke::new(camera, [Sample::new(DVec2::ZERO, 1.0)]);
}

fn containers(uvs: Attribute<Vec2>, edits: Edits) {
    let _: (Option<Camera>, Vec<Edit>, Vec<String>) = (edits.camera, edits.edits, edits.warnings);
    let _: (&[Vec2], usize, Vec2) = (
        uvs.values(),
        uvs.index_at(0, VertexId(0)),
        uvs.at(0, VertexId(0)),
    );
    let _: (Vec<Vec2>, Vec<u32>) = match uvs {
        Attribute::PerVertex(values) => (values, Vec::new()),
        Attribute::PerCorner { values, indices } => (values, indices),
    };
    let _: Keys<f64> = Keys::linear([(0.0, 1.0)]);
    let _ = Keys {
        interpolation: Interpolation::Step,
        times: vec![0.0_f64],
        values: vec![DVec3::ZERO],
    };
}
