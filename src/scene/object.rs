//! The things in a scene. They are cheap to clone, since all that is large is shared.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

use crate::convert::{BallOptions, Region};
use crate::deform::{Cage, Transform};
use crate::gpu::Gpu;
use crate::mesh::Bounds;
use crate::metaball::sample;
use crate::model::{MeshModel, Model};
use crate::raycast::Section;
use crate::smooth::{Design, Plan};
use crate::voxel::Change;
use crate::{Result, Unit, Watch};

/// Names an object within its scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ObjectId(pub u32);

/// A model, where it stands and how it is shown.
#[derive(Clone, Debug)]
#[doc(alias = "node")]
pub struct Object {
    /// Given by the scene that it is added to.
    pub id: ObjectId,
    /// Any text.
    pub name: String,
    /// What messages call it: the file that it was read from, or else its first name.
    pub file: String,
    /// Whether it is drawn, picked and exported.
    pub visible: bool,
    /// From the model's coordinates to the world's, within the limits of [`Model::transformed`].
    pub transform: Transform,
    /// How metaballs or a volume are shown.
    pub display: VolumeDisplay,
    /// What the model was made from.
    pub recipe: Option<Recipe>,
    /// The mesh that it was fitted to.
    pub scan: Option<ObjectId>,
    /// What a fit of metaballs to it is to follow.
    pub guides: Guides,
    model: Model,
    revision: u64,
    /// How the last revision became this one, where that is less work to follow than the whole model.
    pub(super) last_stroke: Option<SculptStroke>,
    /// The `.mrl` file that the model still is.
    pub(crate) source_mrl: Option<Arc<[u8]>>,
}

/// What a model was made from, kept for as long as nothing else has changed it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Recipe {
    /// Free-form deformation. Every change of the cage starts from the original, so that blur does
    /// not build up.
    Bent {
        /// The model before it.
        original: Model,
        /// What bent that.
        cage: Cage,
    },
    /// A multiresolution design.
    Designed(Arc<Plan>),
    /// The built-in splash, whose balls follow the clock.
    Splash,
}

/// How metaballs or a volume are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct VolumeDisplay {
    /// A volume's iso value. It is here so that a slider need not copy the voxels.
    pub iso: f32,
    /// Whether light passes through a volume.
    pub translucent: bool,
    /// A clipping plane in the model's coordinates: three of its points, and one on the side that
    /// is cut away.
    pub section: Option<[DVec3; 4]>,
    /// The spacing of lines of equal height.
    pub contours: Option<f64>,
}

/// What a fit of metaballs is to follow, in the model's coordinates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Guides {
    /// As [`BallOptions::skeleton`].
    pub skeleton: Vec<Vec<DVec3>>,
    /// The centre and radius of each sphere that is fitted more closely.
    pub strict: Vec<(DVec3, f64)>,
}

#[derive(Clone, Debug)]
pub(super) struct SculptStroke {
    pub from_revision: u64,
    pub change: Arc<Change>,
    pub forwards: bool,
}

/// A number that no other call returns.
pub(super) fn next_revision() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Object {
    /// A visible object that stands where its model's coordinates put it.
    pub fn new(name: impl Into<String>, model: impl Into<Model>) -> Self {
        let (name, model) = (name.into(), model.into());
        let mut display = VolumeDisplay::default();
        if let Model::Volume(volume) = &model {
            display.iso = volume.iso();
        }
        Self {
            id: ObjectId::default(),
            file: name.clone(),
            name,
            visible: true,
            transform: Transform::IDENTITY,
            display,
            recipe: None,
            scan: None,
            guides: Guides::default(),
            model,
            revision: next_revision(),
            last_stroke: None,
            source_mrl: None,
        }
    }

    /// The solved mesh of a design, which stays its recipe.
    ///
    /// # Errors
    /// As [`Design::new`].
    pub fn designed(name: &str, gpu: &Gpu, plan: Plan, watch: Watch<'_>) -> Result<Self> {
        let mesh = Design::new(gpu, plan.clone(), watch)?.mesh()?;
        Ok(Self {
            recipe: Some(Recipe::Designed(Arc::new(plan))),
            ..Self::new(name, MeshModel::polygons(mesh))
        })
    }

    /// The built-in animated metaballs. At rest they are at their most telling moment.
    pub fn splash(name: &str) -> Self {
        Self {
            recipe: Some(Recipe::Splash),
            ..Self::new(name, sample::splash(0.45 * sample::SPLASH_SECONDS))
        }
    }

    /// The model, in its own coordinates.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model alone.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// The model, for changing it. That starts a new revision.
    pub fn model_mut(&mut self) -> &mut Model {
        (self.revision, self.last_stroke, self.source_mrl) = (next_revision(), None, None);
        &mut self.model
    }

    /// Replaces the model, and with it the recipe. A model with no unit takes that of the old one.
    pub fn set_model(&mut self, mut model: Model, recipe: Option<Recipe>) {
        model.set_unit(model.unit().or(self.model.unit()));
        *self.model_mut() = model;
        self.recipe = recipe;
    }

    /// The mesh or lattice, if the model is one.
    pub fn as_mesh(&self) -> Option<&Arc<MeshModel>> {
        self.model.as_mesh()
    }

    /// A number that is equal only for equal models.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Makes or takes back a stroke on a volume. A [`GpuScene`](super::GpuScene) then uploads only
    /// its bricks.
    ///
    /// # Errors
    /// As [`Change::apply`].
    pub fn sculpt(&mut self, change: &Arc<Change>, forwards: bool) -> Result<()> {
        let from_revision = self.revision;
        if let Model::Volume(volume) = self.model_mut() {
            match forwards {
                true => change.apply(Arc::make_mut(volume))?,
                false => change.revert(Arc::make_mut(volume))?,
            }
        }
        self.last_stroke = Some(SculptStroke {
            from_revision,
            change: Arc::clone(change),
            forwards,
        });
        Ok(())
    }

    /// The model as it is shown: with the transform baked in, and at the displayed iso value. For
    /// either that is a copy.
    ///
    /// # Errors
    /// As [`Model::transformed`].
    pub fn world_model(&self) -> Result<Model> {
        let mut model = self.model.transformed(self.transform)?;
        if let Model::Volume(volume) = &mut model
            && volume.iso() != self.display.iso
        {
            Arc::make_mut(volume).set_iso(self.display.iso)?;
        }
        Ok(model)
    }

    /// Bakes the transform into the model and all that belongs to it. No recipe describes the result.
    ///
    /// # Errors
    /// As [`Model::transformed`]. The object is then unchanged.
    pub fn apply_transform(&mut self) -> Result<()> {
        self.set_model(self.model.transformed(self.transform)?, None);
        let affine = std::mem::take(&mut self.transform).affine();
        self.display.section = (self.display.section).map(|points| moved(points, affine));
        self.guides = self.guides.transformed(affine);
        Ok(())
    }

    /// Keeps its size and place in a world that is measured in another unit. The factor goes into
    /// the transform, so nothing is lost.
    ///
    /// # Errors
    /// If its own unit is not known.
    pub fn convert_unit(&mut self, unit: Unit) -> Result<()> {
        if self.model.unit() != Some(unit) {
            let factor = self
                .model
                .factor_to(unit)
                .map_err(|e| e.in_file(&self.file))?;
            self.transform.scale *= factor;
            self.transform.translation *= factor;
            self.model_mut().set_unit(Some(unit));
            if let Some(Recipe::Bent { original, .. }) = &mut self.recipe {
                original.set_unit(Some(unit));
            }
        }
        Ok(())
    }

    /// Brings it into the unit of the first of `others` that has one, so that they are seen at their
    /// true sizes. If that scaled it, the result says so, fit to show to a user.
    pub fn match_unit<'a>(&mut self, others: impl IntoIterator<Item = &'a Self>) -> Option<String> {
        let own = self.model.unit()?;
        let unit = others.into_iter().find_map(|other| other.model.unit());
        let unit = unit.filter(|&unit| unit != own)?;
        self.convert_unit(unit).ok()?;
        Some(format!(
            "scaled from {own} to {unit}, the unit of the other objects"
        ))
    }

    /// Cuts it open along the plane through three points of the world, on the side of the fourth.
    pub fn set_section(&mut self, points: [DVec3; 4]) {
        self.display.section = Some(moved(points, self.transform.affine().inverse()));
    }

    /// The bounding box of its [`outline`](Model::outline) in the world.
    pub fn bounds(&self) -> Option<Bounds> {
        let (affine, points) = (self.transform.affine(), self.model.outline());
        Bounds::around(points.into_iter().map(|p| affine.transform_point3(p)))
    }

    /// Whether it can be posed otherwise than at rest.
    pub fn moves(&self) -> bool {
        matches!(self.recipe, Some(Recipe::Splash))
            || self.as_mesh().is_some_and(|model| model.motion.deforms())
    }
}

/// Equal in all that a project file holds.
impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        let small = |o: &Self| (o.id, o.visible, o.transform, o.scan, o.display);
        small(self) == small(other)
            && (&self.name, &self.guides) == (&other.name, &other.guides)
            && (&self.model, &self.recipe) == (&other.model, &other.recipe)
    }
}

impl VolumeDisplay {
    /// The plane of [`Self::section`] in the model's coordinates, unless its points lie in a line.
    pub fn plane(&self) -> Option<Section> {
        self.plane_in(DAffine3::IDENTITY)
    }

    pub(super) fn plane_in(&self, world_from_model: DAffine3) -> Option<Section> {
        let [a, b, c, eye] = moved(self.section?, world_from_model);
        Section::through([a, b, c], eye).ok()
    }
}

impl Guides {
    /// Makes a fit follow them.
    pub fn add_to(&self, options: &mut BallOptions) {
        options.skeleton.extend_from_slice(&self.skeleton);
        let spheres = self.strict.iter();
        (options.strict).extend(spheres.map(|&(center, radius)| Region::Sphere { center, radius }));
    }

    pub(crate) fn transformed(&self, affine: DAffine3) -> Self {
        let point = |&p: &DVec3| affine.transform_point3(p);
        let scale = affine.matrix3.determinant().cbrt();
        Self {
            skeleton: Vec::from_iter(self.skeleton.iter().map(|b| b.iter().map(point).collect())),
            strict: Vec::from_iter(self.strict.iter().map(|(p, r)| (point(p), r * scale))),
        }
    }
}

fn moved(points: [DVec3; 4], affine: DAffine3) -> [DVec3; 4] {
    points.map(|point| affine.transform_point3(point))
}
