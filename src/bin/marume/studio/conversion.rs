//! An object as another kind, for the Convert tool and for exports. All of it is work for a job.

use marume::convert::{self, BallOptions, MeshOptions, Region, VoxelOptions};
use marume::gpu::Gpu;
use marume::mesh::Mesh;
use marume::voxel::Voxels;
use marume::{Error, Result, Watch, fit};

use super::object::{Body, Object};

/// A lattice counts as its surface, and a volume keeps its grid.
pub fn voxels(
    gpu: &Gpu,
    object: &Object,
    options: &VoxelOptions,
    watch: Watch<'_>,
) -> Result<Voxels> {
    match &object.body {
        Body::Polygons(model) if model.rounded => convert::mesh_to_voxels(
            gpu,
            &fit::surface_mesh(gpu, &model.lattice)?,
            options,
            watch,
        ),
        Body::Polygons(model) => convert::mesh_to_voxels(gpu, model.lattice.mesh(), options, watch),
        Body::Balls(model) => convert::balls_to_voxels(gpu, model, options, watch),
        Body::Volume(volume) => {
            let mut voxels = Voxels::new(gpu, volume)?;
            voxels.set_iso(object.sight.iso).map(|()| voxels)
        }
    }
}

/// A lattice gives its surface. A mesh is made anew by way of voxels, which closes it.
pub fn mesh(
    gpu: &Gpu,
    object: &Object,
    options: (&VoxelOptions, &MeshOptions),
    watch: Watch<'_>,
) -> Result<Mesh> {
    if let Some(model) = object.polygonal().filter(|model| model.rounded) {
        return fit::surface_mesh(gpu, &model.lattice);
    }
    let voxels = voxels(gpu, object, options.0, watch.part(0.0..0.5))?;
    let mesh = convert::voxels_to_mesh(gpu, &voxels, options.1, watch.part(0.5..1.0))?;
    match mesh.face_count() {
        0 => Err(Error::Invalid(format!(
            "{} has no surface at its iso value",
            object.name
        ))),
        _ => Ok(mesh),
    }
}

/// The options of a fit of metaballs that follows an object's guides.
pub fn ball_options(object: &Object, most_balls: usize) -> BallOptions {
    let mut options = BallOptions::default();
    (options.most_balls, options.skeleton) = (most_balls, object.guides.skeleton.clone());
    let spheres = object.guides.strict.iter();
    options
        .strict
        .extend(spheres.map(|&(center, radius)| Region::Sphere { center, radius }));
    options
}
