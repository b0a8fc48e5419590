//! Models on the GPU with what moves them: all that `render` does in a frame.

use std::f64::consts::TAU;
use std::path::PathBuf;
use std::sync::Arc;

use marume::camera::{Camera, CameraOptions};
use marume::glam::{DQuat, DVec2, DVec3};
use marume::gpu::Gpu;
use marume::io::DisplayMode;
use marume::mesh::Bounds;
use marume::metaball::{CastOptions, Section};
use marume::render::Scene;
use marume::{Error, Result, wgpu};
use serde_json::json;

use super::actor::{Actor, GLANCES, glances};
use super::blob::Blob;
use super::cast::{Kind, Role};
use super::solid::Solid;
use super::stage_args::{DetailArgs, Look};
use crate::cli::context::{Context, about};

pub struct Stage {
    pub look: Look,
    actors: Vec<(PathBuf, Actor)>,
    blobs: Vec<Blob>,
    solids: Vec<Solid>,
    /// Picked in the first frame, and then fixed in space.
    section: Option<Section>,
    /// Points of every model, over all of its motion.
    extent: Vec<DVec3>,
    floor: Option<Bounds>,
}

impl Stage {
    /// Uploads the models and measures them: at `still`, or else over all of their motion.
    pub fn new(
        context: &Context,
        gpu: &Gpu,
        roles: Vec<Role>,
        (detail, mut look): (DetailArgs, Look),
        still: Option<Option<f64>>,
    ) -> Result<Self> {
        let (mut actors, mut blobs, mut extent) = (Vec::new(), Vec::new(), Vec::new());
        let mut solids = Vec::new();
        for Role { path, kind } in roles {
            let role = match kind {
                Kind::Lattice(rigged) => *rigged,
                Kind::Volume(source) => {
                    let (volume, outline) = source.volume_with_outline(context, gpu, &path)?;
                    extent.extend(outline);
                    solids.push(Solid::new(gpu, path, &volume)?);
                    continue;
                }
                Kind::Balls(model, sample) => {
                    let mut blob = Blob::new(gpu, path, model, sample)?;
                    for moment in glances(blob.duration(), still) {
                        blob.pose(moment)?;
                        extent.extend(blob.model.outline());
                    }
                    blobs.push(blob);
                    continue;
                }
            };
            look.lattice |= role.display == DisplayMode::LatticeEdges;
            look.outlines |= role.display == DisplayMode::SurfaceEdges;
            let mut warnings = Vec::new();
            let polygons = !detail.rounds(role.display, true);
            let measured = || {
                let (motion, detail) = (Arc::new(role.motion), DetailArgs { polygons, ..detail });
                let mut actor = Actor::new(gpu, &role.lattice, motion, detail, &mut warnings)?;
                for moment in glances(actor.duration(), still) {
                    extent.extend(actor.read_points(gpu, &role.lattice, moment)?);
                }
                Ok(actor)
            };
            let actor = measured().map_err(|error: Error| about(&path, error));
            context.warn(&path, &warnings);
            actors.push((path, actor?));
        }
        let floor = Bounds::around(extent.iter().copied());
        Ok(Self {
            look,
            actors,
            blobs,
            solids,
            section: None,
            extent,
            floor,
        })
    }

    /// The seconds in the longest loop; zero if nothing moves.
    pub fn duration(&self) -> f64 {
        let durations = self.actors.iter().map(|(_, actor)| actor.duration());
        durations
            .chain(self.blobs.iter().map(Blob::duration))
            .fold(0.0, f64::max)
    }

    /// A camera that frames the models, and if it is to go round them, does so from every side.
    pub fn camera(&self, options: &CameraOptions, turntable: bool) -> Result<Camera> {
        let mut options = *options;
        let middle = self.floor.filter(|_| turntable).map(Bounds::center);
        options.target = options.target.or(middle);
        let mut camera = Camera::framing(&self.extent, &options)?;
        let (target, axis) = (camera.target(), camera.up());
        for side in (1..2 * GLANCES).filter(|_| turntable && options.eye.is_none()) {
            let turn = DQuat::from_axis_angle(axis, TAU * f64::from(side) / f64::from(2 * GLANCES));
            let turned = self.extent.iter().map(|&p| target + turn * (p - target));
            let other = Camera::framing(&turned.collect::<Vec<_>>(), &options)?;
            if other.eye().distance(target) > camera.eye().distance(target) {
                camera = other;
            }
        }
        Ok(camera)
    }

    /// Records everything up to the triangles of a frame. Submit it before preparing another.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        seconds: Option<f64>,
    ) -> Result<()> {
        for (path, actor) in &mut self.actors {
            let done = actor.prepare(encoder, camera, &self.look, seconds);
            done.map_err(|error| about(path, error))?;
        }
        for blob in &mut self.blobs {
            blob.pose(seconds)?;
        }
        if let Some(pixels) = self.look.section.filter(|_| self.section.is_none()) {
            let [a, b, c] = pixels.map(|pixel| self.pick(camera, pixel));
            self.section = Some(Section::through([a?, b?, c?], camera.eye())?);
        }
        self.cast(encoder, camera, &self.look.clone())
    }

    /// The nearest point of any metaballs or volume under a pixel.
    fn pick(&self, camera: &Camera, pixel: DVec2) -> Result<DVec3> {
        let mut met = Vec::new();
        for blob in &self.blobs {
            met.extend(blob.caster.pick(camera, pixel)?.map(|pick| pick.position));
        }
        for solid in &self.solids {
            met.extend(
                solid
                    .voxels
                    .pick(camera, pixel, None)?
                    .map(|pick| pick.position),
            );
        }
        let far = |point: &DVec3| point.distance(camera.eye());
        let nearest = met.into_iter().min_by(|a, b| far(a).total_cmp(&far(b)));
        let missed = format!("--section: there is no metaball or volume at the pixel {pixel}");
        nearest.ok_or(Error::Invalid(missed))
    }

    fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        look: &Look,
    ) -> Result<()> {
        let mut options = CastOptions::default();
        (options.antialias, options.shadows) = (!look.no_antialias, !look.no_shadows);
        (options.section, options.contours) = (self.section, look.contours);
        for blob in &mut self.blobs {
            blob.caster.cast(encoder, camera, &options)?;
        }
        (self.solids.iter_mut()).try_for_each(|solid| solid.cast(encoder, camera, options, look))
    }

    /// The voxels of all volumes.
    pub fn voxel_count(&self) -> usize {
        self.solids
            .iter()
            .map(|solid| solid.voxels.grid().voxel_count())
            .sum()
    }

    /// Waits until every ray of the prepared frame is cast, and counts the balls.
    pub fn finish(&self) -> Result<usize> {
        for blob in &self.blobs {
            (blob.caster.finish()).map_err(|error| about(&blob.path, error))?;
        }
        Ok(self.blobs.iter().map(|blob| blob.model.balls().len()).sum())
    }

    /// Casts the prepared frame's rays again through the pixels' centres, as depth needs.
    pub fn cast_centers(&mut self, gpu: &Gpu, camera: &Camera) -> Result<()> {
        let mut look = self.look.clone();
        if !look.no_antialias {
            (look.no_antialias, look.no_shadows) = (true, true);
            gpu.submit(|encoder| self.cast(encoder, camera, &look))?;
        }
        self.finish().map(drop)
    }

    pub fn scene(&self) -> Scene<'_> {
        let objects = self
            .actors
            .iter()
            .map(|(_, actor)| actor.object(&self.look));
        let mut scene = Scene::new(objects.collect());
        (scene.layers).extend(self.blobs.iter().filter_map(|blob| blob.caster.layer()));
        (scene.layers).extend(self.solids.iter().filter_map(|solid| solid.caster.layer()));
        scene.background = self.look.background;
        scene.antialias = !self.look.no_antialias;
        scene.floor = self.floor;
        scene
    }

    /// Counts the last frame's triangles, and warns the first time that a budget held a model back.
    pub fn read_triangle_count(&mut self, context: &Context) -> Result<u64> {
        let mut triangles = 0;
        for (path, actor) in &mut self.actors {
            let (count, warning) = actor.read_triangle_count()?;
            context.warn(path, warning.as_slice());
            triangles += count;
        }
        Ok(triangles)
    }

    /// What became of each model, for a report.
    pub fn models(&self) -> Vec<serde_json::Value> {
        let describe = |(path, actor): &(PathBuf, Actor)| actor.describe(&path.to_string_lossy());
        let blobs = self.blobs.iter();
        let blobs = blobs
            .map(|b| json!({"file": b.path.to_string_lossy(), "balls": b.model.balls().len()}));
        self.actors
            .iter()
            .map(describe)
            .chain(blobs)
            .chain(self.solids.iter().map(Solid::describe))
            .collect()
    }
}
