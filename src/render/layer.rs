//! Pictures that were ray cast, as part of a frame.

use glam::Vec4;

use crate::camera::Camera;
use crate::metaball::Layer;
use crate::{Error, Result};

shared_struct!(
    "shaders/layer.wgsl",
    pub(super) struct Sheet {
        contours: Vec4,
        top: u32,
        rows: u32,
        samples: u32,
        _padding: u32,
    }
);

/// Each band of a layer, with the buffer of its samples.
pub(super) fn sheets(layer: &Layer) -> impl Iterator<Item = (Sheet, &wgpu::Buffer)> {
    let camera = &layer.camera;
    let contours = layer.options.contours.map_or(Vec4::ZERO, |spacing| {
        let up = camera.axes().transpose() * camera.up() * camera.distance();
        let eye = camera.eye().dot(camera.up()).rem_euclid(spacing);
        (up.extend(eye) / spacing).as_vec4()
    });
    layer.bands.iter().map(move |band| {
        let sheet = Sheet {
            // Lines too dense for single precision would have faded away.
            contours: if contours.length() < 1e9 {
                contours
            } else {
                Vec4::ZERO
            },
            top: band.top,
            rows: band.rows,
            samples: layer.options.samples(),
            _padding: 0,
        };
        (sheet, &band.samples)
    })
}

/// Refuses layers whose rays are not those of a frame with this many samples a pixel.
pub(super) fn check(layers: &[&Layer], camera: &Camera, samples: u32) -> Result<()> {
    let cause = if layers.iter().any(|layer| layer.camera != *camera) {
        "a layer was cast with another camera"
    } else if layers.iter().any(|layer| layer.options.samples() > samples) {
        "a layer was cast with anti-aliasing, and so has no rays through the pixels' centres"
    } else {
        return Ok(());
    };
    Err(Error::Invalid(cause.into()))
}
