//! The limits that a device is opened with, and the pipelines that it keeps.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use marume::camera::{Camera, CameraOptions};
use marume::gpu::Gpu;
use marume::model::MeshModel;
use marume::scene::{self, Frame, GpuScene, Object};
use marume::{Watch, wgpu};

use crate::lattice::models::{mixed_torus, with_random_controls};
use crate::support::{default_limits, gpu};

#[test]
fn a_device_has_its_adapters_limits_and_that_of_the_tests_the_defaults() {
    let instance = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let (own, adapter) =
        Gpu::open(&wgpu::Instance::new(instance), None, &Default::default()).unwrap();
    assert_eq!(own.device().limits(), adapter.limits());
    assert_ne!(adapter.limits(), wgpu::Limits::default());
    assert_eq!(gpu().device().limits(), wgpu::Limits::default());
}

#[cfg(target_os = "linux")]
#[test]
fn the_pipeline_cache_is_read_again_unless_it_is_damaged() {
    let folder = tempfile::tempdir().unwrap();
    let cache = folder.path().join("cache");
    let bytes_read = || {
        let mut command = crate::support::program();
        command
            .env("MARUME_CACHE", &cache)
            .env("RUST_LOG", "marume=debug");
        command.args("render --sample bear --size 8x8 -o a.png".split(' '));
        let output = command.current_dir(&folder).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        let before = said.split_once(" bytes of pipelines").unwrap().0;
        before.rsplit(' ').next().unwrap().parse::<usize>().unwrap()
    };
    assert_eq!(bytes_read(), 0);
    let path = cache.read_dir().unwrap().next().unwrap().unwrap().path();
    let mut file = std::fs::read(&path).unwrap();
    assert_eq!(bytes_read(), file.len() - 4);
    file[20] ^= 1;
    std::fs::write(&path, file).unwrap();
    assert_eq!(bytes_read(), 0);
    assert_ne!(bytes_read(), 0);
}

#[test]
fn after_warming_up_on_another_thread_a_scene_compiles_nothing() {
    static COMPILED: AtomicUsize = AtomicUsize::new(0);
    let gpu = Gpu::new(&default_limits())
        .unwrap()
        .with_shaders_rewritten(|text| {
            COMPILED.fetch_add(1, Relaxed);
            text.to_owned()
        });
    let stop = Watch::new(&|_| ControlFlow::Break(()));
    assert!(scene::warm_up(&gpu, &Default::default(), stop).is_err());
    let other = gpu.clone();
    let warming =
        std::thread::spawn(move || scene::warm_up(&other, &Default::default(), Watch::NONE));
    warming.join().unwrap().unwrap();
    let warm = COMPILED.load(Relaxed);
    assert!(warm > 50, "{warm}");

    let lattice = with_random_controls(mixed_torus(3), 3);
    for object in [
        Object::new("", MeshModel::polygons(lattice.mesh().clone())),
        Object::new("", MeshModel::surface(lattice)),
        Object::splash(""),
        Object::new("", marume::voxel::sample::clay(&gpu, 40).unwrap()),
    ] {
        let (mut shown, mut view) = (
            GpuScene::new(&gpu, &Default::default()),
            CameraOptions::default(),
        );
        shown.update(std::slice::from_ref(&object)).unwrap();
        view.size = [64, 48];
        let frame = Frame::new(Camera::framing(&shown.extent(), &view).unwrap(), Some(0.3));
        shown.image(&frame, Watch::NONE).unwrap();
        assert_eq!(COMPILED.load(Relaxed), warm, "{}", object.model().summary());
    }
}
