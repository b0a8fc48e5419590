//! A scene's objects on the GPU: drawing, picking and bounds.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use super::drawable::Drawable;
use super::entry::Entry;
use super::object::next_revision;
use super::{Frame, GpuSceneOptions, Object, ObjectId, ObjectReport};
use crate::gpu::Gpu;
use crate::mesh::{Bounds, Texture};
use crate::render::{self, PassFormat, Renderer};
use crate::{Result, Watch};

/// The GPU's copy of some objects, which it follows by comparing their revisions.
///
/// A frame is [`Self::prepare`] and then [`Self::render`] or [`Self::draw`], which only record
/// commands. [`Self::image`] does all of it and waits.
pub struct GpuScene {
    pub(super) gpu: Gpu,
    pub(super) options: GpuSceneOptions,
    renderer: Renderer,
    /// In the order of the objects.
    pub(super) entries: Vec<Entry>,
    warnings: Vec<String>,
    pub(super) changes: u64,
}

/// What lies under a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The nearest object there.
    pub object: ObjectId,
    /// The point of its surface, in the world.
    pub position: DVec3,
}

impl GpuScene {
    /// One with no objects yet.
    pub fn new(gpu: &Gpu, options: &GpuSceneOptions) -> Self {
        Self {
            gpu: gpu.clone(),
            options: *options,
            renderer: Renderer::new(gpu),
            entries: Vec::new(),
            warnings: Vec::new(),
            changes: next_revision(),
        }
    }

    /// Its device.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// What it was built with.
    pub fn options(&self) -> &GpuSceneOptions {
        &self.options
    }

    /// Catches up with the objects. A new model is uploaded and measured, which waits for the
    /// device; a new transform, display or visibility uploads nothing.
    ///
    /// # Errors
    /// The first of the objects that cannot be shown, once; any others become warnings. Those are
    /// left out until they change, and the rest are up to date.
    pub fn update(&mut self, objects: &[Object]) -> Result<()> {
        self.follow(objects, false)
    }

    /// As [`Self::update`] while an edit goes on: bounds stay as they were, and polygons whose
    /// vertices move are shaded flat, until the next `update`.
    ///
    /// # Errors
    /// As [`Self::update`].
    pub fn update_draft(&mut self, objects: &[Object]) -> Result<()> {
        self.follow(objects, true)
    }

    fn follow(&mut self, objects: &[Object], draft: bool) -> Result<()> {
        let ids = || objects.iter().map(|object| object.id);
        if !self.entries.iter().map(|entry| entry.id).eq(ids()) {
            let mut old = HashMap::<_, _>::from_iter(self.entries.drain(..).map(|e| (e.id, e)));
            (self.entries).extend(ids().map(|id| old.remove(&id).unwrap_or_default()));
        }
        let mut outcome = Ok(());
        for (entry, object) in self.entries.iter_mut().zip(objects) {
            let mut warnings = Vec::new();
            let followed = entry.follow(&self.gpu, object, (&self.options, draft), &mut warnings);
            let named = |warning| format!("{}: {warning}", object.file);
            self.warnings.extend(warnings.into_iter().map(named));
            match followed.map_err(|error| error.in_file(&object.file)) {
                Ok(true) => self.changes = next_revision(),
                Ok(false) => {}
                Err(error) => {
                    entry.drawable = None;
                    match outcome {
                        Ok(()) => outcome = Err(error),
                        Err(_) => self.warnings.push(error.to_string()),
                    }
                }
            }
        }
        outcome
    }

    /// What has been repaired or held back since the last call, each fit to show to a user.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// A number that differs after anything but the objects has changed the picture, or has used
    /// the buffers of the last [`Self::prepare`].
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// The seconds in the longest loop of the shown objects; zero if nothing moves.
    pub fn duration(&self) -> f64 {
        let drawables = self.shown().filter_map(|entry| entry.drawable.as_ref());
        drawables.map(Drawable::duration).fold(0.0, f64::max)
    }

    /// Points that span the shown objects, for [`Camera::framing`](crate::camera::Camera::framing).
    pub fn extent(&self) -> Vec<DVec3> {
        self.shown().flat_map(Entry::world_extent).collect()
    }

    /// The bounding box of the shown objects' surfaces, in the world.
    pub fn bounds(&self) -> Option<Bounds> {
        (self.shown().filter_map(|entry| entry.bounds)).reduce(Bounds::union)
    }

    /// The same for one of them.
    pub fn object_bounds(&self, id: ObjectId) -> Option<Bounds> {
        self.shown().find(|entry| entry.id == id)?.bounds
    }

    /// Records the posing, tessellation and ray casting of a frame. Submit it before preparing
    /// another, or updating or picking.
    ///
    /// # Errors
    /// If the picture is too large for the device, or a setting is out of range.
    pub fn prepare(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &Frame) -> Result<()> {
        // A model alone shades only itself, which those that are ray cast do by their own rays.
        let has_others = frame.settings.shadows && self.shown().nth(1).is_some();
        let bounds = self.bounds().filter(|_| has_others);
        let light = bounds.and_then(|bounds| render::light_camera(bounds, &frame.camera));
        let mut shown = self.entries.iter_mut().filter(|entry| entry.is_shown());
        shown.try_for_each(|entry| entry.prepare(encoder, frame, light))
    }

    /// Records, between [`Self::prepare`] and [`Self::draw`], what [`Renderer::prepare_pass`] does.
    ///
    /// # Errors
    /// As that.
    pub fn prepare_pass(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
    ) -> Result<()> {
        (self.renderer).prepare_pass(encoder, &lists(&self.entries, frame), &frame.camera)
    }

    /// Waits for a submitted [`Self::prepare`] and completes it, as
    /// [`Caster::finish`](crate::metaball::Caster::finish) does. With no metaballs it does nothing.
    ///
    /// # Errors
    /// As that.
    pub fn finish(&mut self) -> Result<()> {
        while self.resume()? < 1.0 {}
        Ok(())
    }

    /// One step of [`Self::finish`], as [`Caster::resume`](crate::metaball::Caster::resume) takes.
    /// The frame can be drawn between steps, with what is done so far.
    ///
    /// # Errors
    /// As that.
    pub fn resume(&mut self) -> Result<f64> {
        let mut least: f64 = 1.0;
        for entry in &mut self.entries {
            let stand_in = entry.stand_in.as_mut().map(|(_, other)| other);
            for drawable in entry.drawable.iter_mut().chain(stand_in) {
                if let Drawable::Metaballs(balls) = drawable {
                    least = least.min(balls.resume().map_err(|e| e.in_file(&entry.file))?);
                }
            }
        }
        Ok(least)
    }

    /// Records the prepared frame, with its background, into all of `target`.
    ///
    /// # Errors
    /// As [`Renderer::draw`].
    pub fn render(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
        target: &wgpu::TextureView,
        format: wgpu::TextureFormat,
    ) -> Result<()> {
        let scene = lists(&self.entries, frame);
        (self.renderer).draw(encoder, &scene, &frame.camera, target, format)
    }

    /// Draws the prepared frame's objects, lit and with depth, in a pass of the caller's own.
    ///
    /// # Errors
    /// As [`Renderer::draw_in_pass`].
    pub fn draw(
        &mut self,
        pass: &mut wgpu::RenderPass<'_>,
        frame: &Frame,
        format: PassFormat,
    ) -> Result<()> {
        let scene = lists(&self.entries, frame);
        (self.renderer).draw_in_pass(pass, &scene, &frame.camera, format)
    }

    /// Prepares and draws a frame, waits for it and returns its pixels.
    ///
    /// # Errors
    /// As [`Self::prepare`] and [`Renderer::image`].
    pub fn image(&mut self, frame: &Frame, watch: Watch<'_>) -> Result<Texture> {
        self.prepare_and_finish(frame, watch)?;
        (self.renderer).image(&lists(&self.entries, frame), &frame.camera)
    }

    /// The same for the frame's depth, as [`Renderer::distances`] gives it.
    ///
    /// # Errors
    /// As [`Self::image`].
    pub fn distances(&mut self, frame: &Frame) -> Result<Vec<f32>> {
        let mut frame = *frame;
        if frame.settings.antialias {
            // Those rays are not through the pixels' centres.
            (frame.settings.antialias, frame.settings.shadows) = (false, false);
        }
        self.prepare_and_finish(&frame, Watch::NONE)?;
        (self.renderer).distances(&lists(&self.entries, &frame), &frame.camera)
    }

    /// The nearest of the `wanted` objects under a point of a frame's picture, as they are drawn in
    /// it. It waits for the device, and the frame must be prepared again before it is drawn.
    ///
    /// # Errors
    /// If the point is not finite, or the device fails.
    pub fn pick(
        &mut self,
        frame: &Frame,
        point_px: DVec2,
        wanted: impl Fn(ObjectId) -> bool,
    ) -> Result<Option<Pick>> {
        let mut picks = Vec::new();
        for entry in (self.entries.iter_mut()).filter(|e| e.is_shown() && wanted(e.id)) {
            if matches!(entry.drawable, Some(Drawable::Surface(_))) {
                self.changes = next_revision();
            }
            let position = entry.pick((&self.gpu, &mut self.renderer), frame, point_px)?;
            let object = entry.id;
            picks.extend(position.map(|position| Pick { object, position }));
        }
        let distance = |pick: &Pick| pick.position.distance(frame.camera.eye());
        Ok((picks.into_iter()).min_by(|a, b| distance(a).total_cmp(&distance(b))))
    }

    /// Waits for the last frame and counts its triangles. The first time that a budget holds an
    /// object back, that is a warning.
    ///
    /// # Errors
    /// If the device fails.
    pub fn read_triangle_count(&mut self) -> Result<u64> {
        let mut triangles = 0;
        for entry in self.entries.iter_mut().filter(|entry| entry.visible) {
            if let Some(Drawable::Surface(surface)) = &mut entry.drawable {
                let (count, warning) = surface.read_triangle_count()?;
                (self.warnings).extend(warning.map(|text| format!("{}: {text}", entry.file)));
                triangles += count;
            }
        }
        Ok(triangles)
    }

    /// What became of each shown object.
    pub fn reports(&self) -> Vec<ObjectReport> {
        self.shown().map(Entry::report).collect()
    }

    fn shown(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.is_shown())
    }

    fn prepare_and_finish(&mut self, frame: &Frame, watch: Watch<'_>) -> Result<()> {
        self.changes = next_revision();
        (self.gpu.clone()).submit(|encoder| self.prepare(encoder, frame))?;
        loop {
            match self.resume()? {
                1.0 => return Ok(()),
                done => watch.report(done)?,
            }
        }
    }
}

impl std::fmt::Debug for GpuScene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "GpuScene({} objects)", self.entries.len())
    }
}

/// What the renderer is to draw.
fn lists<'a>(entries: &'a [Entry], frame: &Frame) -> render::Scene<'a> {
    let mut scene = render::Scene::new(Vec::new());
    (scene.background, scene.antialias) = (frame.settings.background, frame.settings.antialias);
    scene.shadows = frame.settings.shadows;
    scene.ambient_occlusion = frame.settings.ambient_occlusion;
    for entry in entries.iter().filter(|entry| entry.is_shown()) {
        entry.add_to(&mut scene, frame);
    }
    scene
}
