//! The document on the GPU. It follows by comparing revisions, and can be made anew at any time.

mod blob;
mod shell;
mod solid;

use std::collections::HashMap;

use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::gpu::Gpu;
use marume::mesh::Bounds;
use marume::metaball::CastOptions;
use marume::render::Scene;
use marume::voxel::Voxels;
use marume::{Error, Result, wgpu};
use serde_json::json;

use super::document::Document;
use super::editor::Notices;
use super::object::{Body, Object, ObjectId, unique};
use crate::cli::render::stage_args::{DetailArgs, Look};
use blob::Blob;
pub use shell::Shell;
pub use solid::Solid;

pub struct Stage {
    pub gpu: Gpu,
    pub detail: DetailArgs,
    /// With the revision that each shows, or could not be made for.
    views: HashMap<ObjectId, (u64, Option<View>)>,
    /// Drawn in an object's place for as long as it is of this revision.
    stand_ins: HashMap<ObjectId, (u64, View)>,
    duration: f64,
    changes: u64,
}

pub struct View {
    drawn: Drawn,
    /// The box around it, in all of its motion. It is measured again when an edit has ended.
    pub bounds: Option<Bounds>,
    is_measured: bool,
    /// Whether a tool has changed it ahead of the document.
    is_ahead: bool,
}

enum Drawn {
    Shell(Box<Shell>),
    Blob(Box<Blob>),
    Solid(Box<Solid>),
}

/// How a picture is taken.
#[derive(PartialEq)]
pub struct Shot {
    pub camera: Camera,
    pub look: Look,
    pub seconds: Option<f64>,
    /// The object that shows its lattice whatever the look.
    pub edited: Option<ObjectId>,
}

impl Stage {
    pub fn new(gpu: &Gpu, detail: DetailArgs) -> Self {
        Self {
            gpu: gpu.clone(),
            detail,
            views: HashMap::new(),
            stand_ins: HashMap::new(),
            duration: 0.0,
            changes: unique(),
        }
    }

    /// Differs after anything that changes the picture but not the document.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// The seconds in the longest loop of the shown objects; zero if nothing moves.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    pub fn sync(&mut self, document: &Document, notices: &mut Notices) {
        self.views.retain(|&id, _| document.get(id).is_some());
        (self.stand_ins).retain(|&id, (revision, _)| {
            document.get(id).is_some_and(|o| o.revision() == *revision)
        });
        self.duration = 0.0;
        for object in document.objects().iter().filter(|object| object.visible) {
            let (revision, view) = self.views.entry(object.id).or_insert((0, None));
            let was = std::mem::replace(revision, object.revision());
            let mut follow = || {
                if was != object.revision()
                    && !view.as_mut().map_or(Ok(false), |v| v.follow(object, was))?
                {
                    // The old one makes room first.
                    let bounds = view.take().map(|old| old.bounds);
                    let mut warnings = Vec::new();
                    let made = View::new(&self.gpu, object, self.detail, &mut warnings)?;
                    view.insert(made).bounds = bounds.flatten();
                    // Repairs are the same after most edits, and are told once.
                    notices.warn(
                        &object.file,
                        &warnings[..if bounds.is_some() { 0 } else { warnings.len() }],
                    );
                }
                let is_due = |view: &&mut View| {
                    !view.is_measured && (!document.is_editing() || view.bounds.is_none())
                };
                if let Some(view) = view.as_mut().filter(is_due) {
                    view.settle(&self.gpu, object, self.detail)?;
                    self.changes = unique();
                }
                Ok::<_, Error>(())
            };
            if let Err(error) = follow() {
                *view = None;
                notices.fail(&Error::Invalid(format!(
                    "{} cannot be shown: {error}",
                    object.name
                )));
            }
            self.duration = self.duration.max(view.as_ref().map_or(0.0, View::duration));
        }
    }

    pub fn view(&mut self, id: ObjectId) -> Result<&mut View> {
        let view = self.views.get_mut(&id).and_then(|view| view.1.as_mut());
        view.ok_or_else(|| Error::Invalid("the object is not on show".into()))
    }

    /// An object's view, for a tool to change before it tells the document.
    pub fn run_ahead(&mut self, id: ObjectId) -> Result<&mut View> {
        self.changes = unique();
        let view = self.view(id)?;
        view.is_ahead = true;
        Ok(view)
    }

    /// Shows another body in an object's place, for as long as the object is of this revision.
    pub fn stand_in(&mut self, id: ObjectId, revision: u64, body: &Body) -> Result<()> {
        let view = View::new(
            &self.gpu,
            &Object::new("", body.clone()),
            self.detail,
            &mut Vec::new(),
        )?;
        self.stand_ins.insert(id, (revision, view));
        self.changes = unique();
        Ok(())
    }

    /// The same for voxels that are on the GPU alone.
    pub fn stand_in_voxels(&mut self, object: &Object, voxels: Voxels) {
        let view = View::of(Drawn::Solid(Box::new(Solid::of(&self.gpu, voxels))));
        self.stand_ins.insert(object.id, (object.revision(), view));
        self.changes = unique();
    }

    pub fn drop_stand_in(&mut self, id: ObjectId) {
        if self.stand_ins.remove(&id).is_some() {
            self.changes = unique();
        }
    }

    /// Forgets what tools have shown ahead of the document.
    pub fn drop_previews(&mut self) {
        self.views
            .retain(|_, view| view.1.as_ref().is_none_or(|view| !view.is_ahead));
        self.stand_ins
            .retain(|_, view| !matches!(view.1.drawn, Drawn::Solid(_)));
        self.changes = unique();
    }

    /// Points that span every shown object over all of its motion.
    pub fn read_extent(&mut self, document: &Document) -> Result<Vec<DVec3>> {
        let (gpu, mut extent) = (self.gpu.clone(), Vec::new());
        for object in document.objects().iter().filter(|object| object.visible) {
            if let Ok(view) = self.view(object.id) {
                extent.extend(view.read_extent(&gpu, object)?);
            }
        }
        // Measuring has posed the models otherwise.
        self.changes = unique();
        Ok(extent)
    }

    /// Records everything up to the triangles and rays of a picture.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        document: &Document,
        shot: &Shot,
    ) -> Result<()> {
        for object in document.objects().iter().filter(|object| object.visible) {
            let mut options = CastOptions::default();
            (options.antialias, options.shadows) = (!shot.look.no_antialias, !shot.look.no_shadows);
            (options.section, options.contours) = (object.sight.section(), object.sight.contours);
            let own = self
                .views
                .get_mut(&object.id)
                .and_then(|view| view.1.as_mut());
            let stand_in = self.stand_ins.get_mut(&object.id).map(|view| &mut view.1);
            // A stand-in has no lattice, so the object's own is drawn over it.
            let own =
                own.filter(|view| stand_in.is_none() || matches!(view.drawn, Drawn::Shell(_)));
            for view in own.into_iter().chain(stand_in) {
                match &mut view.drawn {
                    Drawn::Shell(shell) => shell.prepare(encoder, shot, &shot.look_of(object))?,
                    Drawn::Blob(blob) => blob.cast(encoder, shot, &options)?,
                    Drawn::Solid(solid) => solid.cast(encoder, shot, options, object.sight)?,
                }
            }
        }
        Ok(())
    }

    /// Waits until every ray at metaballs is cast.
    pub fn finish(&mut self) -> Result<()> {
        let mut views = self.views.values_mut().filter_map(|view| view.1.as_mut());
        views.try_for_each(|view| match &mut view.drawn {
            Drawn::Blob(blob) => blob.finish(),
            _ => Ok(()),
        })
    }

    pub fn scene(&self, document: &Document, shot: &Shot) -> Scene<'_> {
        let mut scene = Scene::new(Vec::new());
        (scene.background, scene.antialias) = (shot.look.background, !shot.look.no_antialias);
        for (object, view) in self.shown(document) {
            scene.floor = scene
                .floor
                .into_iter()
                .chain(view.bounds)
                .reduce(Bounds::union);
            let stand_in = self.stand_ins.get(&object.id).map(|view| &view.1.drawn);
            match (&view.drawn, stand_in) {
                (Drawn::Shell(shell), _) => {
                    let mut drawn = shell.object(shot, &shot.look_of(object));
                    if let Some(Drawn::Shell(other)) = stand_in {
                        scene.objects.push(other.object(shot, &Look::default()));
                        (drawn.draws, drawn.shadow) = (&[], &[]);
                    }
                    scene.objects.push(drawn);
                }
                (Drawn::Blob(blob), _) => scene.layers.extend(blob.caster.layer()),
                (_, Some(Drawn::Solid(solid))) | (Drawn::Solid(solid), _) => {
                    scene.layers.extend(solid.caster.layer())
                }
            }
        }
        scene
    }

    /// Counts the last picture's triangles, and warns the first time that a budget held a model back.
    pub fn read_triangle_count(
        &mut self,
        document: &Document,
        notices: &mut Notices,
    ) -> Result<u64> {
        let mut triangles = 0;
        for object in document.objects().iter().filter(|object| object.visible) {
            if let Ok(shell) = self.view(object.id).and_then(View::shell) {
                let (count, warning) = shell.actor.read_triangle_count()?;
                notices.warn(&object.file, warning.as_slice());
                triangles += count;
            }
        }
        Ok(triangles)
    }

    /// What became of each shown object, as `render` reports it.
    pub fn models(&self, document: &Document) -> Vec<serde_json::Value> {
        let describe = |(object, view): (&Object, &View)| match &view.drawn {
            Drawn::Shell(shell) => shell.actor.describe(&object.file),
            Drawn::Solid(solid) => {
                json!({"file": object.file, "dims": solid.voxels.grid().dims(), "iso": object.sight.iso})
            }
            Drawn::Blob(blob) => json!({"file": object.file, "balls": blob.model.balls().len()}),
        };
        self.shown(document).map(describe).collect()
    }

    fn shown<'d>(&self, document: &'d Document) -> impl Iterator<Item = (&'d Object, &View)> {
        let shown = document.objects().iter().filter(|object| object.visible);
        shown.filter_map(|object| Some((object, self.views.get(&object.id)?.1.as_ref()?)))
    }
}

impl Shot {
    fn look_of(&self, object: &Object) -> Look {
        let mut look = self.look.clone();
        look.lattice |=
            self.edited == Some(object.id) && object.polygonal().is_some_and(|model| model.rounded);
        look
    }
}

impl View {
    fn new(
        gpu: &Gpu,
        object: &Object,
        detail: DetailArgs,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        Ok(Self::of(match &object.body {
            Body::Polygons(model) => {
                Drawn::Shell(Box::new(Shell::new(gpu, model, detail, warnings)?))
            }
            Body::Balls(model) => Drawn::Blob(Box::new(Blob::new(gpu, model, object.moves())?)),
            Body::Volume(volume) => {
                Drawn::Solid(Box::new(Solid::of(gpu, Voxels::new(gpu, volume)?)))
            }
        }))
    }

    fn of(drawn: Drawn) -> Self {
        Self {
            drawn,
            bounds: None,
            is_measured: false,
            is_ahead: false,
        }
    }

    pub fn shell(&mut self) -> Result<&mut Shell> {
        match &mut self.drawn {
            Drawn::Shell(shell) => Ok(shell),
            _ => Err(Error::Invalid("this needs a mesh or a lattice".into())),
        }
    }

    pub fn solid(&mut self) -> Result<&mut Solid> {
        match &mut self.drawn {
            Drawn::Solid(solid) => Ok(solid),
            _ => Err(Error::Invalid("this needs a volume".into())),
        }
    }

    /// The first point of the object under a pixel.
    pub fn pick(
        &mut self,
        object: &Object,
        camera: &Camera,
        at_px: DVec2,
    ) -> Result<Option<DVec3>> {
        Ok(match &mut self.drawn {
            Drawn::Shell(shell) => shell.pick(camera, at_px)?.map(|hit| hit.1),
            Drawn::Blob(blob) => blob.caster.pick(camera, at_px)?.map(|pick| pick.position),
            Drawn::Solid(solid) => solid
                .pick(object.sight, camera, at_px)?
                .map(|pick| pick.position),
        })
    }

    /// Goes from the revision `was` to the object's, unless it must be made anew for that.
    fn follow(&mut self, object: &Object, was: u64) -> Result<bool> {
        let was_ahead = std::mem::take(&mut self.is_ahead);
        let trace = object
            .trace
            .as_ref()
            .filter(|trace| trace.from_revision == was);
        match (&mut self.drawn, &object.body, trace) {
            (Drawn::Solid(solid), _, Some(trace)) => {
                // Measuring would read every voxel, so the box only grows.
                self.bounds = self
                    .bounds
                    .into_iter()
                    .chain(trace.change.bounds())
                    .reduce(Bounds::union);
                match (was_ahead, trace.forwards) {
                    (true, _) => {}
                    (_, true) => solid.voxels.apply(&trace.change)?,
                    (_, false) => solid.voxels.revert(&trace.change)?,
                }
                return Ok(true);
            }
            (Drawn::Shell(shell), Body::Polygons(model), _) if shell.can_follow(model) => {
                shell.follow(model)?
            }
            (Drawn::Blob(blob), Body::Balls(model), _) => blob.follow(model, object.moves())?,
            _ => return Ok(false),
        }
        self.is_measured = false;
        Ok(true)
    }

    /// Does what was put off while an edit went on.
    fn settle(&mut self, gpu: &Gpu, object: &Object, detail: DetailArgs) -> Result<()> {
        if matches!(&self.drawn, Drawn::Shell(shell) if shell.is_rough) {
            *self = Self::new(gpu, object, detail, &mut Vec::new())?;
        }
        (self.bounds, self.is_measured) = (Bounds::around(self.read_extent(gpu, object)?), true);
        Ok(())
    }

    fn read_extent(&mut self, gpu: &Gpu, object: &Object) -> Result<Vec<DVec3>> {
        Ok(match (&mut self.drawn, &object.body) {
            (Drawn::Shell(shell), _) => shell.read_extent(gpu)?,
            (Drawn::Blob(blob), _) => blob.extent(),
            (_, Body::Volume(volume)) => Some(volume.outline())
                .filter(|points| !points.is_empty())
                .unwrap_or(volume.grid().corners().into()),
            _ => Vec::new(),
        })
    }

    fn duration(&self) -> f64 {
        match &self.drawn {
            Drawn::Shell(shell) => shell.actor.duration(),
            Drawn::Blob(blob) => blob.duration(),
            Drawn::Solid(_) => 0.0,
        }
    }
}
