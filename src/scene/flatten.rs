//! The shown objects of a scene as one model, for formats and commands that know no scenes.

use std::sync::Arc;

use super::{Object, Recipe, Scene};
use crate::deform::Transform;
use crate::gpu::LazyGpu;
use crate::metaball::sample;
use crate::model::{ConvertOptions, Converted, Kind, MeshModel, Model, TessellateOptions};
use crate::{Error, Result, Watch};

/// What whoever reads some polygons will take them for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Polygons {
    /// Themselves, so rounded surfaces are tessellated.
    AsTheyAre,
    /// A lattice, so surfaces are kept as their lattices.
    AsLattice,
}

/// How much of the objects' motion and structure whoever reads them can take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keeps {
    /// Only the shape that a still picture shows.
    Shape,
    /// A rig, as far as it comes for nothing, and of several objects the clips that play.
    Rig,
    /// Also a rig for a surface's triangles, and a node for each of several objects.
    Nodes,
    /// Also every clip, point caches and cages as morph targets, and a node even for one object.
    Everything,
}

/// What a scene is flattened for.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    /// With these, even one object becomes a mesh for that use.
    pub polygons: Option<Polygons>,
    pub keeps: Keeps,
    pub surface: &'a TessellateOptions,
}

pub(crate) const RIG_LOST: &str = "skins, morph targets and animations are not written to this \
                                   format: glTF and .mrl keep them, and --time writes a pose";

impl Scene {
    /// The shown objects as one model in the world's coordinates. One object keeps its kind and
    /// its rounding; several become one mesh of their surfaces.
    ///
    /// # Errors
    /// If none is shown, or as [`Model::convert`].
    pub fn to_model(&self, gpu: &LazyGpu, watch: Watch<'_>) -> Result<Converted> {
        let to = Destination {
            polygons: None,
            keeps: Keeps::Rig,
            surface: &TessellateOptions::default(),
        };
        self.flatten(to, gpu, &ConvertOptions::default(), watch)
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

    /// As [`Self::to_model`].
    pub(crate) fn flatten(
        &self,
        mut to: Destination<'_>,
        gpu: &LazyGpu,
        options: &ConvertOptions,
        watch: Watch<'_>,
    ) -> Result<Converted> {
        let count = self.shown().count();
        to.polygons = (to.polygons).or((count > 1).then_some(Polygons::AsTheyAre));
        let mut parts = Vec::new();
        for (k, object) in self.shown().enumerate() {
            let watch = watch.part(k as f64 / count as f64..(k + 1) as f64 / count as f64);
            let part = flatten_object(object, (to, count), gpu, options, watch);
            parts.push(part.map_err(|error| error.in_file(&object.file))?);
        }
        if count <= 1 {
            return (parts.pop()).ok_or_else(|| Error::Invalid("no object is shown".into()));
        }

        let (mut meshes, mut steps, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let errors = parts.iter().filter_map(|part| part.pose_error);
        let pose_error = errors.reduce(f64::max);
        for (part, object) in parts.into_iter().zip(self.shown()) {
            meshes.extend(part.model.as_mesh().cloned());
            steps.extend(part.steps);
            warnings.extend(
                part.warnings
                    .iter()
                    .map(|w| format!("{}: {w}", object.name)),
            );
        }
        let every_clip = to.keeps == Keeps::Everything;
        let whole = Model::from(MeshModel::merged(&meshes, every_clip, &mut warnings)?);
        Ok(Converted {
            pose_error,
            steps,
            warnings,
            ..whole.into()
        })
    }
}

/// One of `count` objects, in the world's coordinates.
fn flatten_object(
    object: &Object,
    (to, count): (Destination<'_>, usize),
    gpu: &LazyGpu,
    options: &ConvertOptions,
    watch: Watch<'_>,
) -> Result<Converted> {
    let (mut object, mut warnings) = (object.clone(), Vec::new());
    let is_tessellated =
        |model: &MeshModel| model.rounded && to.polygons == Some(Polygons::AsTheyAre);
    let motion = object
        .as_mesh()
        .map(|model| Arc::clone(&model.motion))
        .unwrap_or_default();
    let is_remade = options.uses_voxels(object.model().kind(), Kind::Mesh) && to.polygons.is_some();
    let is_still = to.keeps == Keeps::Shape
        || is_remade
        || to.keeps == Keeps::Rig && object.as_mesh().is_some_and(|model| is_tessellated(model));
    let is_baked = to.keeps == Keeps::Everything && !is_still;
    let is_recorded = motion.cache.is_some() || motion.cage.is_some();
    if let Some(model) = object.as_mesh() {
        let model = match is_still {
            true if motion.deforms() => Some(model.still()?),
            false if is_recorded && is_baked => Some(model.with_all_in_rig(&mut warnings)?),
            _ => None,
        };
        (model.into_iter()).for_each(|model| *object.model_mut() = model.into());
    }
    let is_named = match to.keeps {
        Keeps::Shape | Keeps::Rig => false,
        Keeps::Nodes => count > 1,
        Keeps::Everything => {
            count > 1 || motion.rig.nodes.is_empty() || object.transform != Transform::IDENTITY
        }
    };
    let name = object.name.clone();
    if is_named && !is_remade {
        (object.model_mut().as_mesh_mut().into_iter()).for_each(|model| model.group(&name));
    }

    let model = object.world_model()?;
    let mut made = match to.polygons {
        Some(_) => model.convert(Kind::Mesh, gpu, options, watch)?,
        None => model.into(),
    };
    if let Model::Mesh(model) = &mut made.model {
        if is_tessellated(model) {
            let model = Arc::make_mut(model);
            if !is_baked {
                let own = Arc::make_mut(&mut model.motion);
                (own.cache, own.cage) = (None, None);
            }
            let mut fine = model.tessellated(&gpu.get()?, to.surface, watch)?;
            warnings.append(&mut fine.warnings);
            (*model, made.pose_error) = (fine.model, fine.pose_error);
        } else if is_remade {
            let model = Arc::make_mut(model);
            // The triangles of marching cubes stand for a smooth surface.
            model.rounded = to.polygons == Some(Polygons::AsLattice);
            if is_named {
                model.group(&name);
                model.motion = Arc::new(model.motion.rig.transformed(object.transform).into());
            }
        }
    }
    let losses = [
        (
            is_still && !motion.rig.is_empty(),
            match to.keeps {
                Keeps::Shape => RIG_LOST,
                _ if is_remade => "skins, morph targets and animations do not pass through voxels",
                _ => "the surface is taken at rest, without its skin, morph targets and animations",
            },
        ),
        (
            is_recorded && !is_baked,
            "only a project or glTF keeps a point cache or a cage; --time writes one of its poses",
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
    made.model.set_unit(object.model().unit());
    made.warnings.append(&mut warnings);
    (made.warnings).extend(losses.iter().filter(|row| row.0).map(|row| row.1.into()));
    Ok(made)
}
