//! The shown objects of a scene as one model, for formats and commands that know no scenes.

use std::sync::Arc;

use super::{Object, Recipe, Scene};
use crate::gpu::LazyGpu;
use crate::metaball::sample;
use crate::model::{ConvertOptions, Converted, Kind, MeshModel, Model};
use crate::{Error, Result, Watch, fit};

/// What whoever reads some polygons will take them for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Polygons {
    /// Themselves, so rounded surfaces are tessellated.
    AsTheyAre,
    /// A lattice, so surfaces are kept as their lattices.
    AsLattice,
}

impl Scene {
    /// The shown objects as one model in the world's coordinates. One object keeps its kind and
    /// its rounding; several become one mesh of their surfaces.
    ///
    /// # Errors
    /// If none is shown, or as [`Model::convert`].
    pub fn to_model(&self, gpu: &LazyGpu, watch: Watch<'_>) -> Result<Converted> {
        self.flatten(None, gpu, &ConvertOptions::default(), watch)
    }

    /// The same objects in the pose of a moment, with no motion left.
    ///
    /// # Errors
    /// As [`MeshModel::posed`].
    pub fn posed(&self, gpu: &LazyGpu, seconds: f64) -> Result<Self> {
        let mut scene = self.clone();
        for object in scene.objects.iter_mut().filter(|object| object.moves()) {
            let model = match object.model() {
                Model::Mesh(model) => model.posed(&gpu.get()?, seconds)?.into(),
                _ => sample::splash(seconds).into(),
            };
            object.set_model(model, None);
        }
        Ok(scene)
    }

    /// As [`Self::to_model`]. With `polygons`, even one object becomes a mesh for that use.
    pub(crate) fn flatten(
        &self,
        polygons: Option<Polygons>,
        gpu: &LazyGpu,
        options: &ConvertOptions,
        watch: Watch<'_>,
    ) -> Result<Converted> {
        let count = self.shown().count();
        let polygons = polygons.or((count > 1).then_some(Polygons::AsTheyAre));
        let mut parts = Vec::new();
        for (k, object) in self.shown().enumerate() {
            let watch = watch.part(k as f64 / count as f64..(k + 1) as f64 / count as f64);
            let part = flatten_object(object, polygons, gpu, options, watch);
            parts.push(part.map_err(|error| error.in_file(&object.file))?);
        }
        if count <= 1 {
            return (parts.pop()).ok_or_else(|| Error::Invalid("no object is shown".into()));
        }

        let (mut meshes, mut steps, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for (part, object) in parts.into_iter().zip(self.shown()) {
            meshes.extend(part.model.as_mesh().cloned());
            steps.extend(part.steps);
            warnings.extend(
                part.warnings
                    .iter()
                    .map(|w| format!("{}: {w}", object.name)),
            );
        }
        let whole = Model::from(MeshModel::merged(&meshes, &mut warnings)?);
        Ok(Converted {
            steps,
            warnings,
            ..whole.into()
        })
    }
}

fn flatten_object(
    object: &Object,
    polygons: Option<Polygons>,
    gpu: &LazyGpu,
    options: &ConvertOptions,
    watch: Watch<'_>,
) -> Result<Converted> {
    let model = object.world_model()?;
    let mut made = match polygons {
        Some(_) => model.convert(Kind::Mesh, gpu, options, watch)?,
        None => model.into(),
    };
    let motion = object.as_mesh().map(|model| &*model.motion);
    let mut losses = vec![
        (
            motion.is_some_and(|m| m.cache.is_some() || m.cage.is_some()),
            "only a project keeps a point cache or a cage; --time writes one of its poses",
        ),
        (
            object.recipe == Some(Recipe::Splash),
            "only a project keeps the motion of metaballs; --time writes one of its poses",
        ),
        (
            object.display.section.is_some(),
            "the whole model is taken, without its section",
        ),
    ];
    if let Model::Mesh(model) = &mut made.model {
        match polygons {
            Some(Polygons::AsTheyAre) if model.rounded => {
                let loss = "a surface's triangles have no rig: --polygons keeps it with the \
                            lattice, and --time writes a pose";
                losses.push((!model.motion.rig.is_empty(), loss));
                let mesh = fit::surface_mesh(&gpu.get()?, &model.lattice)?;
                *model = Arc::new(MeshModel::polygons(mesh));
            }
            // The triangles of marching cubes stand for a smooth surface.
            Some(Polygons::AsLattice) if !made.steps.is_empty() => {
                Arc::make_mut(model).rounded = true
            }
            _ => {}
        }
    }
    made.model.set_unit(object.model().unit());
    (made.warnings).extend(losses.iter().filter(|row| row.0).map(|row| row.1.into()));
    Ok(made)
}
