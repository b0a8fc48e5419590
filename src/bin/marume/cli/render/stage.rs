//! Models on the GPU with what moves them: all that `render` and the studio do in a frame.

use std::f64::consts::TAU;
use std::path::PathBuf;

use marume::camera::{Camera, CameraOptions};
use marume::glam::{DQuat, DVec2, DVec3};
use marume::gpu::Gpu;
use marume::io::DisplayMode;
use marume::lattice::animation::Deformer;
use marume::lattice::{Lattice, Surface};
use marume::mesh::{Bounds, VertexId};
use marume::metaball::{CastOptions, Section};
use marume::render::{Materials, Polygons, Scene};
use marume::{Error, Result, wgpu};
use serde_json::json;

use super::blob::Blob;
use super::cast::{Kind, Motion, Rigged, Role};
use super::shape::Shape;
use super::solid::Solid;
use super::stage_args::{DetailArgs, Look};
use crate::cli::context::{Context, about};

/// How many moments of an animation, and how many sides of a turntable, a frame must fit.
const GLANCES: u32 = 12;

pub struct Stage {
    pub look: Look,
    actors: Vec<Actor>,
    blobs: Vec<Blob>,
    solids: Vec<Solid>,
    /// Picked in the first frame, and then fixed in space.
    section: Option<Section>,
    /// Points of every model, over all of its motion.
    extent: Vec<DVec3>,
    floor: Option<Bounds>,
}

struct Actor {
    path: PathBuf,
    shape: Shape,
    materials: Materials,
    repairs: Vec<String>,
    motion: Motion,
    deformer: Option<Deformer>,
    /// Whether the budget has been seen to coarsen a frame.
    coarsened: bool,
    /// The moment that the buffers hold, once they hold any.
    posed: Option<Option<f64>>,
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
        let moments = |duration: f64| match still {
            None if duration > 0.0 => {
                let step = duration / f64::from(GLANCES);
                (0..=GLANCES).map(|i| Some(f64::from(i) * step)).collect()
            }
            _ => vec![still.flatten()],
        };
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
                    for moment in moments(blob.duration()) {
                        blob.pose(moment)?;
                        extent.extend(blob.model.outline());
                    }
                    blobs.push(blob);
                    continue;
                }
            };
            look.lattice |= role.display == DisplayMode::LatticeEdges;
            look.outlines |= role.display == DisplayMode::SurfaceEdges;
            let lattice = role.lattice.clone();
            let measured = || {
                let mut actor = Actor::new(context, gpu, path.clone(), role, detail)?;
                for moment in moments(actor.motion.duration()) {
                    extent.extend(actor.read_points(gpu, &lattice, moment)?);
                }
                Ok(actor)
            };
            actors.push(measured().map_err(|error: Error| about(&path, error))?);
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
        let durations = self.actors.iter().map(|actor| actor.motion.duration());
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
        for actor in &mut self.actors {
            let posed = actor.pose(encoder, seconds);
            let done = posed.and_then(|()| actor.shape.tessellate(encoder, camera, &self.look));
            done.map_err(|error| about(&actor.path, error))?;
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
        let objects = self.actors.iter().map(|actor| {
            let mut object = actor.shape.object(&self.look);
            object.materials = Some(&actor.materials);
            object
        });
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
        for actor in &mut self.actors {
            let tally = actor.shape.read_tally()?;
            triangles += tally.triangles;
            if let Some(error_px) = tally.coarsened_to.filter(|_| !actor.coarsened) {
                let held = match error_px {
                    f32::INFINITY => "with no bound on its error".to_owned(),
                    _ => format!("to an error of {error_px:.3} pixels"),
                };
                let warning = format!(
                    "the frame was coarsened, {held}; a larger --triangle-budget allows more"
                );
                context.warn(&actor.path, &[warning]);
                actor.coarsened = true;
            }
        }
        Ok(triangles)
    }

    /// What became of each model, for a report.
    pub fn models(&self) -> Vec<serde_json::Value> {
        let describe = |actor: &Actor| {
            json!({
                "file": actor.path.to_string_lossy(),
                "rounded": matches!(actor.shape, Shape::Rounded(_)),
                "repairs": actor.repairs,
                "coarsened": actor.coarsened,
            })
        };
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

impl Actor {
    fn new(
        context: &Context,
        gpu: &Gpu,
        path: PathBuf,
        role: Rigged,
        detail: DetailArgs,
    ) -> Result<Self> {
        let (mesh, motion) = (role.lattice.mesh(), &role.motion);
        let flags_round =
            detail.div.is_some() || detail.pixel_error.is_some() || detail.scheme.is_some();
        let file_does_not = matches!(
            role.display,
            DisplayMode::Lattice | DisplayMode::LatticeEdges
        );
        let polygons = detail.polygons || file_does_not && !flags_round;
        let surface = match (!polygons).then(|| Surface::new(gpu, &role.lattice)) {
            Some(Err(Error::Limit(cause))) => {
                context.warn(&path, &[format!("drawn without rounding: {cause}")]);
                None
            }
            made => made.transpose()?,
        };
        let mut shape = match surface {
            Some(surface) => Shape::rounded(surface, &role, detail)?,
            None => Shape::Polygons(Box::new(Polygons::new(gpu, mesh)?)),
        };
        let repairs = match &shape {
            Shape::Rounded(rounded) => rounded.surface.repairs(),
            Shape::Polygons(_) => &[],
        };
        context.warn(&path, repairs);
        let repairs = repairs.iter().map(ToString::to_string).collect();
        let mut deformer = None;
        if motion.deforms() {
            let (target, origin) = (shape.animate()?, shape.origin());
            let made = Deformer::new(gpu, mesh.positions(), &motion.rig, &target, origin)?;
            deformer.insert(made).set_cage(motion.cage.as_ref())?;
        }
        Ok(Self {
            path,
            shape,
            materials: match role.material {
                Some(material) => Materials::new(gpu, &[material]),
                None => Materials::of_mesh(gpu, mesh),
            },
            repairs,
            motion: role.motion,
            deformer,
            coarsened: false,
            posed: None,
        })
    }

    fn pose(&mut self, encoder: &mut wgpu::CommandEncoder, seconds: Option<f64>) -> Result<()> {
        let seconds = seconds.filter(|_| self.deformer.is_some());
        if self.posed != Some(seconds) {
            if let Some(deformer) = &self.deformer {
                self.motion.upload(deformer, seconds)?;
                deformer.deform(encoder);
            }
            self.shape.follow(encoder);
            self.posed = Some(seconds);
        }
        Ok(())
    }

    /// Points that span the model at a moment.
    fn read_points(&mut self, gpu: &Gpu, lattice: &Lattice, at: Option<f64>) -> Result<Vec<DVec3>> {
        gpu.submit(|encoder| self.pose(encoder, at))?;
        if let Some(points) = self.shape.read_surface() {
            return points;
        }
        let moved = self.deformer.as_ref().map(Deformer::read_positions);
        let moved = moved.transpose()?;
        let positions = moved.as_deref().unwrap_or(lattice.mesh().positions());
        let mut used: Vec<VertexId> = lattice.mesh().corners().to_vec();
        used.sort_unstable();
        used.dedup();
        Ok(used.iter().map(|v| positions[v.index()]).collect())
    }
}
