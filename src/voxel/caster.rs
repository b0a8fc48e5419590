//! Casting the rays of a picture of a volume, all of them or those that edits touched.

use glam::{DAffine3, DMat4, DVec2, DVec3, IVec3, Mat4, UVec3, Vec3, Vec4};

use super::block::Block;
use super::resident::Revision;
use super::{Grid, Voxels};
use crate::camera::Camera;
use crate::gpu::Binding::{Load, Read, Uniform, Write};
use crate::gpu::{Gpu, Stages};
use crate::mesh::color::linear_from_srgb;
use crate::raycast::layer::{self, Content, probe, seen_plane, seen_sphere};
use crate::raycast::{CastOptions, Layer, Section, eye_from_world};
use crate::{Error, Result};

/// The sRGB colours of a solid that is all of one matter, and of a scan.
const CLAY: Vec3 = Vec3::new(0.80, 0.56, 0.43);
const IVORY: Vec3 = Vec3::new(0.87, 0.82, 0.72);

/// The most cells in a dispatch if each ray crossed the whole grid, which keeps it short. Rays that
/// leap may be four times as many.
const BAND_CELLS: u64 = 1 << 27;

/// In a grid of no more voxels than this, looking at coarse bricks costs more than it saves.
const FEW_VOXELS: usize = 1 << 19;

/// How many voxels from a point the normal there reaches: see `surface.wgsl`.
const NORMAL_REACH: f64 = 3.0;

shared_struct!(
    "kernels/voxel/trace.wgsl",
    struct Field {
        cell_from_eye: Mat4,
        section: Vec4,
        color: Vec3,
        iso: f32,
        up: Vec3,
        dense: f32,
        dims: IVec3,
        outside: f32,
        colors_at: IVec3,
        colored: u32,
        gain: f32,
        dense_level: f32,
        white_level: f32,
        jump: f32,
        per_size: f32,
        step: f32,
        _padding: [u32; 2],
    }
);

/// How a volume is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ViewOptions {
    /// Anti-aliasing, shadows, the section and contours, as for metaballs.
    pub cast: CastOptions,
    /// Lets light through the solid, which then has no shadows of its own. Off by default.
    pub translucent: bool,
    /// In a translucent volume, matter above this value is dense and nearly opaque, as bone is under
    /// skin. By default it is worked out from the values. One at or below the iso value means none.
    pub dense: Option<f32>,
    /// Whether rays leap over bricks that have no surface. On by default; it changes speed only.
    pub skip_empty: bool,
    /// Where the volume stands, as an object of a scene.
    pub(crate) world_from_model: DAffine3,
}

impl Default for ViewOptions {
    fn default() -> Self {
        Self {
            cast: CastOptions::default(),
            translucent: false,
            dense: None,
            skip_empty: true,
            world_from_model: DAffine3::IDENTITY,
        }
    }
}

/// What a cast took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "ray statistics")]
pub struct Work {
    /// Rays from the eye.
    pub rays: u64,
    /// The cells, of eight voxels each, that they read on their way to the first surface.
    pub cells: u64,
}

/// The first point of the solid on a ray.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Pick {
    /// Where it is.
    pub position: DVec3,
    /// Of unit length, out of the solid.
    pub normal: DVec3,
    /// The nearest voxel.
    pub voxel: UVec3,
    /// That voxel's value.
    pub value: f32,
}

/// The last picture that was cast of a volume.
#[derive(Debug)]
pub struct Caster {
    gpu: Gpu,
    layer: Option<Layer>,
    /// What that shows.
    shown: Option<(Revision, ViewOptions)>,
    /// Whether the last cast had nothing to do.
    idle: bool,
}

impl Caster {
    /// A caster with no picture yet, for volumes on this device.
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            layer: None,
            shown: None,
            idle: true,
        }
    }

    /// Records the casting of all rays. The first use of a volume waits for the statistics of its values.
    ///
    /// # Errors
    /// If the picture is too large for the device, the contours' spacing is not positive, the dense
    /// value is not finite, or the device fails.
    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        voxels: &Voxels,
        camera: &Camera,
        options: &ViewOptions,
    ) -> Result<()> {
        self.shown = None;
        self.recast(encoder, voxels, camera, options)
    }

    /// As [`Self::cast`], but casts only what differs from the last picture, which must have been
    /// submitted: nothing, or where edits are seen or throw a shadow, or else everything.
    ///
    /// # Errors
    /// As [`Self::cast`].
    pub fn recast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        voxels: &Voxels,
        camera: &Camera,
        options: &ViewOptions,
    ) -> Result<()> {
        let same_camera = (self.layer.as_ref()).is_some_and(|last| last.camera == *camera);
        let last = self.shown.filter(|last| same_camera && last.1 == *options);
        let changed = last.and_then(|last| voxels.log.since(last.0));
        self.idle = changed.as_ref().is_some_and(Vec::is_empty);
        if self.idle {
            return Ok(());
        }
        let (gpu, placed) = (&self.gpu, options.world_from_model);
        let grid = &voxels.grid().transformed(placed)?;
        let (margin, scale) = (NORMAL_REACH * grid.diagonal(), longest_axis(placed));
        let spheres = changed.iter().flatten().map(|&(center, radius)| {
            seen_sphere(
                camera,
                placed.transform_point3(center),
                radius * scale + margin,
            )
        });
        let spheres: Vec<Vec4> = spheres.collect();
        let changes = gpu.table("changed voxels", &spheres);
        let slopes = gpu.uniform("slopes", &slopes(grid, camera));

        let field = voxels.field(grid, camera, options)?;
        let mut cast = options.cast;
        cast.shadows &= !options.translucent;
        let cells = BAND_CELLS << (2 * u32::from(options.skip_empty));
        let rays = (cells / u64::from(grid.dims().element_sum())).min(1 << 20);
        let content = Content::Volume(Box::new(field.clone()));
        let layer = Layer::new(gpu, &mut self.layer, content, camera, &cast, rays)?;
        let eye = grid
            .world_from_index()
            .inverse()
            .transform_point3(camera.eye());
        let within =
            cast.section.is_some() || eye == eye.clamp(DVec3::NEG_ONE, grid.dims().as_dvec3());
        let mut stages = Stages::default();
        let overrides = [
            ("SKIP", options.skip_empty.into()),
            ("SKIP_FAR", (grid.voxel_count() > FEW_VOXELS).into()),
            ("STARTS_WITHIN", within.into()),
        ];
        for band in &layer.bands {
            let job = layer.begin(gpu, encoder, band, spheres.len(), 0);
            let kernel = |source, entry, own: [_; 2]| {
                let shared = [Uniform(&job), Write(&band.samples), Write(&band.queue)];
                let textures = field.textures.each_ref().map(Load);
                let last = [Write(&band.starts), Uniform(&slopes)];
                let bindings = [&shared[..], &own, &textures, &last].concat();
                gpu.kernel(source, entry, &overrides, &bindings)
            };
            let source = wgsl!("kernels/voxel/choose.wgsl");
            stages.push(band.patches as usize, || {
                kernel(source, "choose", [Read(&changes), Uniform(&field.uniform)])
            });
            stages.push(1, || {
                kernel(
                    source,
                    "next_round",
                    [Read(&changes), Write(&band.arguments)],
                )
            });
            for (entry, wanted) in [
                ("cast_voxels", true),
                ("light_voxels", cast.shadows),
                ("see_through_voxels", options.translucent),
            ] {
                if wanted {
                    let own = [Write(&band.extras), Uniform(&field.uniform)];
                    let rays = kernel(wgsl!("kernels/voxel/cast.wgsl"), entry, own);
                    stages.push_indirect(&band.arguments, 0, rays);
                }
            }
        }
        stages.encode(encoder, "cast voxels");
        (self.layer, self.shown) = (Some(layer), Some((voxels.log.revision(), *options)));
        Ok(())
    }

    /// The last picture that was cast, if any was. Cast again after an edit before drawing it.
    pub fn layer(&self) -> Option<&Layer> {
        self.layer.as_ref()
    }

    /// Waits for the submitted cast and tells what it took. A picture is complete without this.
    ///
    /// # Errors
    /// If the device fails.
    pub fn read_work(&self) -> Result<Work> {
        let Some(layer) = self.layer.as_ref().filter(|_| !self.idle) else {
            return Ok(Work::default());
        };
        let layer::RayCounts { rays, cells, .. } = layer.read_counts(&self.gpu)?;
        Ok(Work { rays, cells })
    }
}

/// The largest scale of a map that scales along the axes and then turns.
fn longest_axis(map: DAffine3) -> f64 {
    let lengths = [0, 1, 2].map(|axis| map.matrix3.col(axis).length());
    DVec3::from(lengths).max_element()
}

/// The least and the greatest slope at which the eye sees the grid.
fn slopes(grid: &Grid, camera: &Camera) -> Vec4 {
    let turn = eye_from_world(camera);
    let corners = grid.cell_corners(Block::whole(grid.dims()));
    let corners = corners.map(|corner| turn * (corner - camera.eye()));
    let (mut least, mut most) = (DVec2::splat(1e30), DVec2::splat(-1e30));
    if corners.iter().any(|corner| corner.z <= 0.0) {
        (least, most) = (most, least);
    }
    for slope in corners.map(|corner| corner.truncate() / corner.z) {
        (least, most) = (least.min(slope), most.max(slope));
    }
    least
        .extend(most.x)
        .extend(most.y)
        .clamp(glam::DVec4::splat(-1e30), glam::DVec4::splat(1e30))
        .as_vec4()
}

impl Voxels {
    /// Casts the ray through a point of the picture and waits for it. The centre of the top left
    /// pixel is (0.5, 0.5). With a `section`, it passes what is cut away and may meet the cut.
    ///
    /// # Errors
    /// If the point is not finite, or the device fails.
    pub fn pick(
        &self,
        camera: &Camera,
        point_px: DVec2,
        section: Option<Section>,
    ) -> Result<Option<Pick>> {
        let (along, cast) = probe(camera, point_px)?;
        let options = ViewOptions {
            cast: CastOptions { section, ..cast },
            ..ViewOptions::default()
        };
        let mut caster = Caster::new(&self.gpu);
        (self.gpu).submit(|encoder| caster.cast(encoder, self, &along, &options))?;
        let met = caster.layer().map(|layer| layer.read_first(&self.gpu));
        let Some((distance, normal)) = met.transpose()?.flatten() else {
            return Ok(None);
        };
        let position = camera.eye() + camera.ray(point_px) * distance;
        let index = self
            .grid
            .world_from_index()
            .inverse()
            .transform_point3(position);
        let voxel = index.round().as_uvec3().min(self.grid.dims() - 1);
        Ok(Some(Pick {
            position,
            normal,
            voxel,
            value: self.gpu.read_texels(&self.texture, voxel, UVec3::ONE)?[0],
        }))
    }

    /// `grid` is its own, as `options` place it.
    fn field(&self, grid: &Grid, camera: &Camera, options: &ViewOptions) -> Result<layer::Field> {
        if let Some(dense) = options.dense.filter(|dense| !dense.is_finite()) {
            return Err(Error::Invalid(format!("the dense value cannot be {dense}")));
        }
        let (statistics, iso, unit) = (self.statistics()?, self.iso(), camera.distance());
        let levels = statistics.levels(iso);
        let dense = (options.translucent).then(|| options.dense.or_else(|| statistics.dense(iso)));
        let dense = dense.flatten().filter(|&dense| dense > iso);
        let gain = (levels.high - iso).max(iso - levels.low).recip().min(1e37);

        let index_from_world = grid.world_from_index().matrix3.inverse();
        let cell_from_eye = DAffine3::from_mat3_translation(
            index_from_world * eye_from_world(camera).transpose() * unit,
            index_from_world * (camera.eye() - grid.origin()) + 1.0,
        );
        let paint = self.paint.as_ref();
        let field = Field {
            cell_from_eye: DMat4::from(cell_from_eye).as_mat4(),
            section: seen_plane(camera, options.cast.section),
            color: levels.white.map_or(CLAY, |_| IVORY).map(linear_from_srgb),
            iso,
            up: (camera.axes().transpose() * camera.up()).as_vec3(),
            dense: dense.unwrap_or(f32::MAX),
            dims: grid.dims().as_ivec3(),
            outside: levels.low,
            colors_at: paint.map_or(IVec3::ZERO, |paint| paint.at),
            colored: paint.is_some().into(),
            gain,
            dense_level: dense.map_or(1e30, |dense| (dense - iso) * gain),
            white_level: levels.white.map_or(0.0, |white| (white - iso) * gain),
            jump: if self.labels {
                0.0
            } else {
                levels.high - levels.low
            },
            per_size: (unit / (statistics.size * longest_axis(options.world_from_model))) as f32,
            step: (grid.spacing().max_element() / unit) as f32,
            _padding: [0; 2],
        };
        let (center, radius) = grid.cell_sphere(Block::whole(grid.dims()));
        // Any texture will do for colours that are not there.
        let colors = paint.map_or(&statistics.bricks.coarse, |paint| &paint.texture);
        Ok(layer::Field {
            uniform: self.gpu.uniform("field", &field),
            textures: [
                &self.texture,
                &statistics.bricks.fine,
                &statistics.bricks.coarse,
                colors,
            ]
            .map(Clone::clone),
            sphere: seen_sphere(camera, center, radius),
            translucent: options.translucent,
        })
    }
}
