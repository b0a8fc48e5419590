//! Objects with a transform, visibility and motion, and their retained state on the GPU.
//!
//! A [`Scene`] is plain data on the CPU, which [`io::load`](crate::io::load) makes of any file. A
//! [`GpuScene`] follows its objects, uploading only what has changed, and draws, picks and measures
//! them. Since the CPU's copy is the truth, a lost device costs nothing but a new `GpuScene`.
//!
//! ```
//! use marume::camera::{Camera, CameraOptions};
//! use marume::glam::{DVec2, DVec3};
//! use marume::gpu::{Gpu, GpuOptions};
//! use marume::model::MeshModel;
//! use marume::scene::{Frame, GpuScene, Object, Scene};
//!
//! let mut scene = Scene::default();
//! let mut ring = Object::new("ring", MeshModel::surface(marume::lattice::shapes::torus(12, 8)?));
//! ring.transform.translation = DVec3::X * 4.0;
//! scene.add(ring);
//! let bear = scene.add(Object::new("bear", marume::metaball::sample::bear()));
//!
//! let mut shown = GpuScene::new(&Gpu::new(&GpuOptions::default())?, &Default::default());
//! shown.update(&scene.objects)?;
//! let frame = Frame::new(Camera::framing(&shown.extent(), &CameraOptions::default())?, None);
//! let picture = shown.image(&frame, marume::Watch::NONE)?;
//! let middle = shown.object_bounds(bear).and_then(|b| frame.camera.project(b.center()));
//! let pick = shown.pick(&frame, middle.unwrap_or(DVec2::ZERO), |_| true)?;
//! assert_eq!(pick.map(|pick| pick.object), Some(bear));
//! # Ok::<(), marume::Error>(())
//! ```

mod drawable;
mod entry;
mod flatten;
mod gpu_scene;
mod metaball_renderer;
mod object;
mod preview;
mod settings;
mod surface_renderer;
mod tessellation;
mod volume_renderer;
mod warm_up;

pub use entry::ObjectReport;
pub(crate) use flatten::{Destination, Keeps, Polygons, RIG_LOST};
pub use gpu_scene::{GpuScene, Pick};
pub use object::{Guides, Object, ObjectId, Recipe, VolumeDisplay};
pub use settings::{Frame, GpuSceneOptions, Measured, RenderSettings};
pub use warm_up::warm_up;

use crate::camera::Camera;
use crate::model::Model;

/// Objects, and how they were last looked at: what a project file holds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "project")]
pub struct Scene {
    /// Their ids differ, as [`Self::add`] sees to.
    pub objects: Vec<Object>,
    /// The object that the studio's tools work on.
    pub selected: Option<ObjectId>,
    /// The view, if there is one.
    pub camera: Option<Camera>,
}

impl Scene {
    /// Adds an object, under an id that none has or refers to.
    pub fn add(&mut self, mut object: Object) -> ObjectId {
        let taken =
            (self.objects.iter()).flat_map(|other| other.scan.into_iter().chain([other.id]));
        let id = ObjectId(taken.map(|id| id.0.saturating_add(1)).max().unwrap_or(0));
        object.id = id;
        self.objects.push(object);
        id
    }

    /// The same scene in a world that is measured in `unit`. A view of other numbers is dropped.
    pub(crate) fn in_unit(&self, unit: crate::Unit) -> crate::Result<Self> {
        let mut scene = self.clone();
        scene
            .camera
            .take_if(|_| self.shown().any(|o| o.model().unit() != Some(unit)));
        (scene.objects.iter_mut()).try_for_each(|object| object.convert_unit(unit))?;
        Ok(scene)
    }

    /// The objects that are visible.
    pub fn shown(&self) -> impl Iterator<Item = &Object> + Clone {
        self.objects.iter().filter(|object| object.visible)
    }
}

impl From<Object> for Scene {
    fn from(object: Object) -> Self {
        let mut scene = Self::default();
        scene.add(object);
        scene
    }
}

impl From<Model> for Scene {
    fn from(model: Model) -> Self {
        Object::new(model.noun(), model).into()
    }
}
