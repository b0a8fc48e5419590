//! Reading a scan-sized mesh in each common format.
//!
//! `files --time FILE...` instead prints the seconds that reading each file takes, which is
//! Marume's side of `peers/meshlab`.

use std::f64::consts::TAU;
use std::time::Instant;

use criterion::{Criterion, Throughput};
use marume::glam::{DVec2, DVec3};
use marume::io;
use marume::mesh::Mesh;

/// Vertices round each way: 1.5 million triangles.
const SIDE: u32 = 866;

fn torus() -> Mesh {
    let point = |i: u32| {
        let [around, across] =
            [i / SIDE, i % SIDE].map(|k| DVec2::from_angle(TAU * f64::from(k) / f64::from(SIDE)));
        DVec3::from((around * (2.0 + across.x)).extend(across.y).as_vec3())
    };
    let quad = |i: u32| {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(a, b)| (i / SIDE + a) % SIDE * SIDE + (i + b) % SIDE)
    };
    let all = 0..SIDE * SIDE;
    Mesh::new(all.clone().map(point).collect(), all.map(quad))
        .unwrap()
        .triangulated()
}

fn main() {
    if std::env::args().nth(1).as_deref() == Some("--time") {
        // `cargo bench` adds `--bench`.
        for path in std::env::args().skip(2).filter(|word| word != "--bench") {
            let start = Instant::now();
            let model = io::read(&path).unwrap();
            let (seconds, mesh) = (start.elapsed().as_secs_f64(), model.lattice.mesh());
            println!("{seconds} {} {}", mesh.positions().len(), mesh.face_count());
        }
        return;
    }
    let (folder, lattice) = (tempfile::tempdir().unwrap(), torus().into());
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("read");
    group.throughput(Throughput::Elements(u64::from(2 * SIDE * SIDE)));
    for extension in ["ply", "stl", "obj", "off", "glb", "wrl"] {
        let path = folder.path().join("torus").with_extension(extension);
        io::write(&path, &lattice).unwrap();
        group.bench_function(extension, |bencher| {
            bencher.iter(|| io::read(&path).unwrap())
        });
    }
    group.finish();
}
