//! Any file, animated or not, drawn in a render pass of your own: `cargo run --release --example any_file FILE`.

use marume::camera::{Camera, CameraOptions};
use marume::gpu::Gpu;
use marume::render::PassFormat;
use marume::scene::{Frame, GpuScene};
use marume::{Watch, io};

#[path = "support/window.rs"]
mod window;

fn main() -> marume::Result<()> {
    play(&std::env::args().nth(1).unwrap_or_default(), "any_file.png")
}

pub(crate) fn play(file: &str, output: &str) -> marume::Result<()> {
    // Your device, and a stand-in for your window.
    let window = window::Window::open();
    let gpu = Gpu::from_device(&window.device, &window.queue);

    let loaded = io::load(file, &(&gpu).into(), &Default::default(), Watch::NONE)?;
    let mut scene = GpuScene::new(&gpu, &Default::default());
    scene.update(&loaded.scene.objects)?;
    let camera = Camera::framing(&scene.extent(), &CameraOptions::default())?;

    window.show(output, scene.duration(), |encoder, seconds| {
        let frame = Frame::new(camera, Some(seconds));
        scene.prepare(encoder, &frame)?;
        scene.prepare_pass(encoder, &frame)?;
        let mut pass = window.begin_pass(encoder);
        // Draw your own things here too, with `camera.clip_from` and depth cleared to 0.
        scene.draw(
            &mut pass,
            &frame,
            PassFormat::new(window::COLOR, window::SAMPLES),
        )
    })
}
