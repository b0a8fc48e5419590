//! What tests of every area need: the device, the corpus, the command line, seeds and shapes.

mod hostile;
mod random;
mod shapes;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;

use marume::gpu::{Gpu, GpuOptions};
use marume::scene::Scene;
use marume::{Watch, io};

pub use hostile::hostile;
pub use random::Random;
pub use shapes::{BOX_FACES, centers, cone_volume, enclosed, indices};

/// The one device that all tests share. With no adapter the test fails.
pub fn gpu() -> &'static Gpu {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    GPU.get_or_init(|| disguised(Gpu::new(&default_limits()).unwrap()))
}

/// Options for a device with WebGPU's default limits, whatever the adapter has.
pub fn default_limits() -> GpuOptions {
    let mut options = GpuOptions::default();
    options.default_limits = true;
    options
}

/// The variable by which `tests/gpu/as_hardware.rs` has other tests run again on another device.
pub const DISGUISE: &str = "MARUME_TEST_GPU";

fn disguised(gpu: Gpu) -> Gpu {
    match std::env::var(DISGUISE).as_deref() {
        Ok("hardware") => gpu.with_work_per_invocation(1),
        Ok("hostile") => gpu.with_shaders_rewritten(hostile),
        Ok(other) => panic!("{DISGUISE} is {other}, and not hardware or hostile"),
        Err(_) => gpu,
    }
}

/// A device whose storage bindings hold only `bytes`, so that small models need chunking.
pub fn cramped_gpu(bytes: u64) -> Gpu {
    let instance = marume::wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance = marume::wgpu::Instance::new(instance);
    let (_, adapter) = Gpu::open(&instance, None, &Default::default()).unwrap();
    let mut wanted = marume::wgpu::DeviceDescriptor::default();
    wanted.required_limits.max_storage_buffer_binding_size = bytes;
    let (device, queue) = pollster::block_on(adapter.request_device(&wanted)).unwrap();
    disguised(Gpu::from_device(&device, &queue))
}

/// A path in the corpus. Mark the test `#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]`.
pub fn corpus(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("MARUME_CORPUS").expect("MARUME_CORPUS is not set")).join(name)
}

/// Any file, as `render` takes it.
pub fn load(path: impl AsRef<Path>) -> marume::Result<Scene> {
    io::load(path, &gpu().into(), &Default::default(), Watch::NONE).map(|loaded| loaded.scene)
}

/// Writes any format with the default options, and returns the warnings.
pub fn save(path: impl AsRef<Path>, scene: &Scene) -> marume::Result<Vec<String>> {
    io::save(path, scene, &gpu().into(), &Default::default(), Watch::NONE).map(|s| s.warnings)
}

/// The program at the default limits, and without the saved tuning and pipelines of whoever runs it.
pub fn program() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_marume"));
    command.envs([
        ("MARUME_TUNING", ""),
        ("MARUME_CACHE", ""),
        ("MARUME_DEFAULT_LIMITS", "1"),
    ]);
    command
}

/// Runs `marume` in `folder`.
pub fn marume<S: AsRef<OsStr>>(folder: &Path, args: impl IntoIterator<Item = S>) -> Output {
    program().current_dir(folder).args(args).output().unwrap()
}

/// Runs `marume ... --json` in `folder`, expects success and returns the object that it printed.
pub fn marume_json(folder: &Path, args: &[&str]) -> serde_json::Value {
    let output = marume(folder, args.iter().chain(&["--json"]));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "marume {args:?}: {errors}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// As [`marume_json`], with the arguments in one line.
pub fn run(folder: impl AsRef<Path>, line: &str) -> serde_json::Value {
    marume_json(folder.as_ref(), &Vec::from_iter(line.split_whitespace()))
}

/// Runs `marume` in `folder`, and expects this exit code with `part` on standard error.
#[track_caller]
pub fn assert_says(folder: impl AsRef<Path>, line: &str, code: i32, part: &str) {
    let output = marume(folder.as_ref(), line.split_whitespace());
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{line}: {said}");
    assert!(said.contains(part), "{line}: {said}");
}
