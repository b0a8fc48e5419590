//! The first view of a page, and the picture of it that stands in where there is no WebGPU.

use glam::DVec3;
use jpeg_encoder::{ColorType, Encoder};

use super::PageOptions;
use crate::camera::Camera;
use crate::deform::{Deformer, sample_times};
use crate::gpu::Gpu;
use crate::io::MeshFile;
use crate::lattice::{Surface, Uniform};
use crate::mesh::Bounds;
use crate::render::{Background, Materials, Object, Renderer, Scene};
use crate::{Error, Result};

/// The longer side of the picture and its JPEG quality, which make it about 5 KB.
const SIDE_PX: f64 = 480.0;
const QUALITY: u8 = 65;

/// Quads that are enough for the picture, and for its shadow and its frame.
const FINE_QUADS: usize = 60_000;
const COARSE_QUADS: usize = 5_000;

pub(super) struct Still {
    pub camera: Camera,
    /// Points of the surface over all of its motion.
    pub extent: Vec<DVec3>,
    pub jpeg: Vec<u8>,
}

impl Still {
    pub fn new(
        gpu: &Gpu,
        model: &MeshFile,
        surface: &Surface,
        options: &PageOptions,
    ) -> Result<Self> {
        let at_most = |quads: usize| {
            let div = (quads / surface.patch_count()).isqrt().clamp(1, 32);
            Uniform::new(surface, 1 << div.ilog2())
        };
        let (fine, coarse) = (at_most(FINE_QUADS)?, at_most(COARSE_QUADS)?);
        let (mesh, rig, origin) = (model.lattice.mesh(), &model.rig, surface.origin());
        let deformer = Deformer::new(gpu, mesh.positions(), rig, surface.positions(), origin)?;
        let (clip, mut extent) = (rig.clips.get(options.clip), Vec::new());
        // Backwards, so that the start is what stays to be drawn.
        for seconds in sample_times(clip.map_or(0.0, |c| c.duration()))
            .into_iter()
            .rev()
        {
            if let Some(clip) = clip {
                let mut pose = rig.rest_pose();
                clip.apply(seconds.unwrap_or(0.0), &mut pose)?;
                deformer.set_pose(&pose)?;
            }
            gpu.submit(|encoder| {
                deformer.deform(encoder);
                surface.round(encoder);
                coarse.tessellate(encoder);
            });
            extent.extend(coarse.read_mesh()?.positions());
        }
        gpu.submit(|encoder| fine.tessellate(encoder));

        let materials = Materials::of_mesh(gpu, mesh);
        let mut object = Object::new(origin, fine.draws());
        (object.shadow, object.materials) = (coarse.draws(), Some(&materials));
        let mut scene = Scene::new(vec![object]);
        scene.floor = Bounds::around(extent.iter().copied());
        (scene.shadows, scene.ambient_occlusion) = (options.shadows, options.ambient_occlusion);
        scene.background = match options.background {
            Background::Transparent => Background::Color([u8::MAX; 3]),
            other => other,
        };
        let camera = Camera::framing(&extent, &options.camera)?;
        let (mut small, size) = (camera, camera.size().map(f64::from));
        small.resize(size.map(|side| (side * SIDE_PX / size[0].max(size[1])).round() as u32));
        let picture = Renderer::new(gpu).image(&scene, &small)?;

        let (mut jpeg, [width, height]) = (Vec::new(), picture.size().map(|side| side as u16));
        let mut encoder = Encoder::new(&mut jpeg, QUALITY);
        encoder.set_optimized_huffman_tables(true);
        (encoder.encode(
            picture.pixels().as_flattened(),
            width,
            height,
            ColorType::Rgba,
        ))
        .map_err(|cause| Error::Invalid(format!("the still picture: {cause}")))?;
        Ok(Self {
            camera,
            extent,
            jpeg,
        })
    }
}
