//! The viewer and `marume publish`. These need `node` and `chromium`, and fail without them.

// The browser's pipe is a pair of Unix file descriptors, so elsewhere only the other tests are built.
#![cfg_attr(not(unix), allow(dead_code))]

#[cfg(unix)]
mod browser;
mod command;
mod decoder;
#[cfg(unix)]
mod element;
#[cfg(unix)]
mod pictures;

use std::path::Path;

use marume::camera::Camera;
use marume::io::{self, Model, mrl};
use marume::mesh::Texture;

use crate::support::marume_json;

const SIZE: [u32; 2] = [400, 300];

fn save(path: impl AsRef<Path>, model: &Model) {
    std::fs::write(path, mrl::encode(model, &Default::default()).unwrap()).unwrap();
}

/// What `marume render` draws of `args`, and from where.
fn render(folder: &Path, args: &[&str]) -> (Texture, Camera) {
    let report = marume_json(folder, &[&["render", "-o", "native.png"], args].concat());
    let camera = serde_json::from_value(report["camera"].clone()).unwrap();
    (io::png::read(folder.join("native.png")).unwrap(), camera)
}

/// A camera as attributes of the viewer, and as flags of the same names.
fn placed(camera: &Camera) -> [(&'static str, String); 4] {
    let [eye, target, up] =
        [camera.eye(), camera.target(), camera.up()].map(|v| format!("{},{},{}", v.x, v.y, v.z));
    [
        ("eye", eye),
        ("target", target),
        ("up", up),
        ("fov", camera.fov().to_string()),
    ]
}

fn render_from(folder: &Path, camera: &Camera, args: &[&str]) -> Texture {
    let [width, height] = camera.size();
    let flags = placed(camera).map(|(name, value)| format!("--{name}={value}"));
    let size = format!("--size={width}x{height}");
    render(
        folder,
        &[args, &flags.each_ref().map(String::as_str), &[&size]].concat(),
    )
    .0
}

/// How far, in steps of 1/255, each pixel of `a` is outside the colours within `reach` of it in `b`.
fn strays(a: &Texture, b: &Texture, reach: u32) -> Vec<u8> {
    assert_eq!(a.size(), b.size());
    let [width, height] = a.size();
    let near = |at: u32, size: u32| at.saturating_sub(reach)..size.min(at + reach + 1);
    let stray = |(i, pixel): (u32, &[u8; 4])| {
        let rows = near(i / width, height);
        let around = rows.flat_map(|y| near(i % width, width).map(move |x| y * width + x));
        let channel = |k: usize| {
            let values = around.clone().map(|j| b.pixels()[j as usize][k]);
            let (low, high) = (values.clone().min().unwrap(), values.max().unwrap());
            pixel[k].abs_diff(pixel[k].clamp(low, high))
        };
        (0..3).map(channel).max().unwrap()
    };
    (0..).zip(a.pixels()).map(stray).collect()
}

/// The mean difference in steps of 1/255, and the percentage of pixels that plainly differ even
/// from their neighbours: two rasterisers never agree on the pixels of an outline.
fn difference(a: &Texture, b: &Texture) -> (f64, f64) {
    let total: f64 = strays(a, b, 0).into_iter().map(f64::from).sum();
    let both_ways = strays(a, b, 1).into_iter().zip(strays(b, a, 1));
    let plain = both_ways
        .filter(|&(there, back)| there.max(back) > 10)
        .count();
    let count = a.pixels().len() as f64;
    (total / count, 100.0 * plain as f64 / count)
}

#[track_caller]
fn assert_alike(name: &str, page: &Texture, native: &Texture) {
    let (mean, plain) = difference(page, native);
    println!("{name}: mean {mean:.2}, {plain:.3}% plainly differ");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    io::png::write(folder.join(format!("{name}-page.png")), page).unwrap();
    io::png::write(folder.join(format!("{name}-native.png")), native).unwrap();
    assert!(
        mean < 0.5 && plain < 0.2,
        "{name} is not as `render` draws it: see {folder:?}"
    );
}
