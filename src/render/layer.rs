//! Pictures that were ray cast, as part of a frame.

use glam::{Vec2, Vec4};
use wgpu::BindingResource;

use crate::camera::Camera;
use crate::raycast::Layer;
use crate::raycast::layer::{Band, Field};
use crate::{Error, Result};

shared_struct!(
    "shaders/band.wgsl",
    pub(super) struct BandUniforms {
        contours: Vec4,
        pub shell: Vec2,
        top: u32,
        rows: u32,
        samples: u32,
        _padding: [u32; 3],
    }
);

/// Translucent volumes that overlap take turns in this many shells of distance from the eye.
const SHELLS: u32 = 16;

/// Each band of a layer, and how to draw it.
pub(super) fn bands(layer: &Layer) -> impl Iterator<Item = (BandUniforms, &Band)> {
    let camera = &layer.camera;
    let contours = layer.options.contours.map_or(Vec4::ZERO, |spacing| {
        let up = camera.axes().transpose() * camera.up() * camera.distance();
        let eye = camera.eye().dot(camera.up()).rem_euclid(spacing);
        (up.extend(eye) / spacing).as_vec4()
    });
    layer.bands.iter().map(move |band| {
        let band_uniforms = BandUniforms {
            // Lines too dense for single precision would have faded away.
            contours: if contours.length() < 1e9 {
                contours
            } else {
                Vec4::ZERO
            },
            shell: Vec2::ZERO,
            top: band.top,
            rows: band.rows,
            samples: layer.options.samples(),
            _padding: [0; 3],
        };
        (band_uniforms, band)
    })
}

/// The translucent layers in the order of drawing, each with the distances to draw it between.
pub(super) fn back_to_front<'a>(layers: &[&'a Layer]) -> Vec<(&'a Layer, &'a Field, Vec2)> {
    let volumes = layers.iter().filter_map(|&l| Some((l, l.translucent()?)));
    let mut volumes: Vec<_> = volumes.collect();
    // Spheres that are apart hide each other in the order of the eye's power to them.
    let power = |field: &Field| field.sphere.truncate().length_squared() - field.sphere.w.powi(2);
    volumes.sort_by(|a, b| power(b.1).total_cmp(&power(a.1)));
    let span = |sphere: Vec4| sphere.truncate().length() + Vec2::new(-sphere.w, sphere.w);
    let (mut near, mut far) = (f32::MAX, 0f32);
    for (i, (_, first)) in volumes.iter().enumerate() {
        for (a, b) in volumes[..i]
            .iter()
            .map(|other| (first.sphere, other.1.sphere))
        {
            if (a - b).truncate().length() < a.w + b.w {
                near = near.min(span(a).max(span(b)).x.max(0.0));
                far = far.max(span(a).min(span(b)).y);
            }
        }
    }
    let inner = (1..SHELLS).filter(|_| near < far);
    let inner = inner.map(|i| near + (far - near) * i as f32 / SHELLS as f32);
    let cuts: Vec<f32> = [0.0].into_iter().chain(inner).chain([1e30]).collect();
    let shells = cuts.windows(2).rev().map(Vec2::from_slice);
    let turns = shells.flat_map(|shell| volumes.iter().map(move |&(l, field)| (l, field, shell)));
    let meets = |span: Vec2, shell: Vec2| span.x < shell.y && shell.x < span.y;
    (turns.filter(|turn| meets(span(turn.1.sphere), turn.2))).collect()
}

/// What `kernels/voxel/trace.wgsl` binds, but for the colours unless they are `painted`.
pub(super) fn traced(field: &Field, painted: bool) -> Vec<(u32, BindingResource<'_>)> {
    let textures = field.textures.iter().take(3 + usize::from(painted));
    let textures = textures.map(BindingResource::TextureView);
    let all = [field.uniform.as_entire_binding()].into_iter();
    (4..).zip(all.chain(textures)).collect()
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
