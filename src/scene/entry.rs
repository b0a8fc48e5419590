//! What is retained for one object, and how that follows the object's changes.

use glam::{DAffine3, DVec2, DVec3, UVec3};

use super::drawable::Drawable;
use super::{Frame, GpuSceneOptions, Object, ObjectId, RenderSettings, VolumeDisplay};
use crate::Result;
use crate::camera::{Camera, corners};
use crate::gpu::Gpu;
use crate::mesh::Bounds;
use crate::model::Model;
use crate::render::{self, Renderer};

/// What became of a shown object. Each field is there for the kinds that have it.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct ObjectReport {
    /// As [`Object::file`].
    pub file: String,
    /// Whether a mesh is drawn as its smooth surface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounded: Option<bool>,
    /// What it took to round it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repairs: Option<Vec<String>>,
    /// Whether its budget has held a frame back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coarsened: Option<bool>,
    /// The number of metaballs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub balls: Option<usize>,
    /// A volume's voxels along each axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dims: Option<UVec3>,
    /// Its iso value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iso: Option<f32>,
}

/// It holds no [`Object`], since sharing a volume would make every stroke on it copy the voxels.
#[derive(Default)]
pub(super) struct Entry {
    pub id: ObjectId,
    pub file: String,
    pub visible: bool,
    world_from_model: DAffine3,
    is_misplaced: bool,
    display: VolumeDisplay,
    /// That of the object which `drawable` shows, or could not be made for.
    pub revision: u64,
    pub drawable: Option<Drawable>,
    /// Its warnings, which most edits leave alike.
    told: Vec<String>,
    /// Drawn in the object's place for as long as that is of this revision.
    pub stand_in: Option<(u64, Drawable)>,
    /// Whether a tool has changed `drawable` ahead of the object.
    pub is_ahead: bool,
    /// Points that span the model, and their bounding box in the world.
    extent: Vec<DVec3>,
    pub bounds: Option<Bounds>,
    is_measured: bool,
}

impl Entry {
    pub fn is_shown(&self) -> bool {
        self.visible && self.drawable.is_some()
    }

    /// Catches up with the object, and says whether it was measured anew. In a `draft`, work that
    /// an edit under way would only repeat is put off.
    pub fn follow(
        &mut self,
        gpu: &Gpu,
        object: &Object,
        (options, draft): (&GpuSceneOptions, bool),
        warnings: &mut Vec<String>,
    ) -> Result<bool> {
        (self.id, self.visible) = (object.id, object.visible);
        self.file.clone_from(&object.file);
        (self.stand_in).take_if(|stand_in| stand_in.0 != object.revision());
        if !object.visible {
            return Ok(false);
        }
        if let Err(error) = object.transform.check_placement() {
            // It is told once, and the object is back as soon as its transform is mended.
            self.revision = 0;
            let is_news = !std::mem::replace(&mut self.is_misplaced, true);
            return if is_news { Err(error) } else { Ok(false) };
        }
        self.is_misplaced = false;
        let was = std::mem::replace(&mut self.revision, object.revision());
        if was != object.revision() && !self.follow_model(object, was)? {
            // The old one makes room first.
            self.drawable = None;
            let told = std::mem::take(&mut self.told);
            self.drawable = Some(Drawable::new(gpu, object, options, &mut self.told)?);
            warnings.extend(self.told.iter().filter(|w| !told.contains(w)).cloned());
            self.is_measured = false;
        }
        let Some(drawable) = &mut self.drawable else {
            return Ok(false);
        };
        let placed = object.transform.affine();
        let has_moved = std::mem::replace(&mut self.world_from_model, placed) != placed;
        self.is_measured &= self.display.iso == object.display.iso;
        self.display = object.display;
        if let Drawable::Volume(volume) = drawable {
            volume.voxels.set_iso(object.display.iso)?;
        }

        let is_due = !self.is_measured && (!draft || self.bounds.is_none());
        if is_due {
            if matches!(drawable, Drawable::Surface(surface) if surface.is_draft) {
                *drawable = Drawable::new(gpu, object, options, &mut Vec::new())?;
            }
            self.extent = drawable.read_extent(object, options.measured)?;
            self.is_measured = true;
        }
        if is_due || has_moved {
            self.bounds = Bounds::around(self.world_extent());
        }
        Ok(is_due)
    }

    /// Goes from the revision `was` to the object's, unless it must be made anew for that.
    fn follow_model(&mut self, object: &Object, was: u64) -> Result<bool> {
        let was_ahead = std::mem::take(&mut self.is_ahead);
        let stroke = (object.last_stroke.as_ref()).filter(|stroke| stroke.from_revision == was);
        match (&mut self.drawable, object.model(), stroke) {
            (Some(Drawable::Volume(volume)), _, Some(stroke)) => {
                match (was_ahead, stroke.forwards) {
                    (true, _) => {}
                    (_, true) => volume.voxels.apply(&stroke.change)?,
                    (_, false) => volume.voxels.revert(&stroke.change)?,
                }
                // Measuring would read every voxel, so the extent only grows.
                (self.extent).extend(stroke.change.bounds().into_iter().flat_map(corners));
                self.bounds = Bounds::around(self.world_extent());
                return Ok(true);
            }
            (Some(Drawable::Surface(surface)), Model::Mesh(model), _)
                if surface.can_follow(model) =>
            {
                surface.follow(model)?;
            }
            (Some(Drawable::Metaballs(balls)), Model::Metaballs(model), _) => {
                balls.follow(model, object.moves());
            }
            _ => return Ok(false),
        }
        self.is_measured = false;
        Ok(true)
    }

    pub fn world_extent(&self) -> impl Iterator<Item = DVec3> {
        (self.extent.iter()).map(|&point| self.world_from_model.transform_point3(point))
    }

    /// With a `light`, a model that is ray cast is cast from there too.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
        light: Option<Camera>,
    ) -> Result<()> {
        let own_frame = self.own_frame(frame);
        let stand_in = self
            .stand_in
            .as_mut()
            .map(|(_, other)| (other, plain(frame)));
        // A stand-in has no lattice, so the object's own is drawn over it.
        let own = (self.drawable.as_mut())
            .filter(|own| stand_in.is_none() || matches!(own, Drawable::Surface(_)));
        for (drawable, frame) in own.map(|own| (own, own_frame)).into_iter().chain(stand_in) {
            drawable.prepare(
                encoder,
                (&frame, light),
                self.world_from_model,
                &self.display,
            )?;
        }
        Ok(())
    }

    /// Adds what was prepared to the renderer's lists.
    pub fn add_to<'a>(&'a self, scene: &mut render::Scene<'a>, frame: &Frame) {
        let stand_in = self.stand_in.as_ref().map(|(_, other)| other);
        if let Some(Drawable::Surface(other)) = stand_in {
            (scene.objects).push(other.object(&plain(frame), self.world_from_model));
        }
        if let Some(Drawable::Surface(surface)) = &self.drawable {
            let mut object = surface.object(&self.own_frame(frame), self.world_from_model);
            if stand_in.is_some() {
                (object.draws, object.shadow) = (&[], &[]);
            }
            scene.objects.push(object);
        }
        let drawn = stand_in.or(self.drawable.as_ref());
        scene.layers.extend(drawn.and_then(Drawable::layer));
        (scene.light_layers).extend(drawn.and_then(Drawable::light_layer));
        scene.floor = (scene.floor.into_iter().chain(self.bounds)).reduce(Bounds::union);
    }

    /// The first point of the object under a pixel, in the world.
    pub fn pick(
        &mut self,
        (gpu, renderer): (&Gpu, &mut Renderer),
        frame: &Frame,
        point_px: DVec2,
    ) -> Result<Option<DVec3>> {
        let (camera, placed) = (&frame.camera, self.world_from_model);
        match &mut self.drawable {
            Some(Drawable::Surface(surface)) => {
                // A picture of that one pixel needs no hierarchy, and is of the surface as it is posed.
                let along = camera.through_pixel(point_px, DAffine3::IDENTITY)?;
                let pixel = Frame::new(along, frame.seconds);
                gpu.submit(|encoder| surface.prepare(encoder, &pixel, placed))?;
                let scene = render::Scene::new(vec![surface.object(&pixel, placed)]);
                let distance = f64::from(renderer.distances(&scene, &along)?[0]);
                Ok((distance.is_finite()).then(|| camera.eye() + camera.ray(point_px) * distance))
            }
            Some(Drawable::Metaballs(balls)) => {
                balls.pose(frame.seconds, placed)?;
                let section = self.display.plane_in(placed);
                let pick = balls.caster.pick_in_section(camera, point_px, section)?;
                Ok(pick.map(|pick| pick.position))
            }
            Some(Drawable::Volume(volume)) => volume.pick(camera, point_px, placed, &self.display),
            None => Ok(None),
        }
    }

    pub fn report(&self) -> ObjectReport {
        let mut report = ObjectReport::default();
        report.file.clone_from(&self.file);
        match &self.drawable {
            Some(Drawable::Surface(surface)) => {
                report.rounded = Some(surface.is_rounded());
                report.repairs = Some(surface.repairs.clone());
                report.coarsened = Some(surface.coarsened);
            }
            Some(Drawable::Metaballs(balls)) => report.balls = Some(balls.ball_count()),
            Some(Drawable::Volume(volume)) => {
                report.dims = Some(volume.voxels.grid().dims());
                report.iso = Some(self.display.iso);
            }
            None => {}
        }
        report
    }

    fn own_frame(&self, frame: &Frame) -> Frame {
        let is_rounded = matches!(&self.drawable, Some(Drawable::Surface(s)) if s.is_rounded());
        let mut frame = *frame;
        frame.settings.lattice |= is_rounded && frame.settings.edited == Some(self.id);
        frame
    }
}

/// The frame with no overlays.
fn plain(frame: &Frame) -> Frame {
    let settings = RenderSettings {
        lattice: false,
        outlines: false,
        wireframe: false,
        ..frame.settings
    };
    Frame { settings, ..*frame }
}
