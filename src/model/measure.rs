//! The error of a conversion: the Hausdorff and mean distance between the source and the result.

use std::borrow::Cow;

use super::{ConvertOptions, Model};
use crate::convert::{self, MeshOptions, VoxelOptions};
use crate::gpu::LazyGpu;
use crate::mesh::distance::{self, CompareOptions, Distances};
use crate::voxel::Voxels;
use crate::{Error, Result, Watch};

/// The distances between the surfaces of a source and of what was made from it by way of `voxels`.
pub(super) fn conversion_error(
    gpu: &LazyGpu,
    [source, made]: [&Model; 2],
    voxels: &Voxels,
    options: &ConvertOptions,
    watch: Watch<'_>,
) -> Result<Distances> {
    // Marching a volume again would only compare its mesh with itself.
    let marched = match (source, made, options.resolution) {
        (Model::Volume(volume), Model::Mesh(model), None) => {
            let found = convert::deviation(volume, model.lattice.mesh());
            Some(found.ok_or_else(|| Error::Invalid("it has no area".into()))?)
        }
        _ => None,
    };
    let keeps_all = !options.mesh.largest && options.mesh.least_voxels == 0.0;
    if let Some(found) = marched.filter(|_| keeps_all) {
        return Ok(found);
    }
    // Metaballs are sampled on another grid, or they would be measured against themselves.
    let (usual, mut finer) = (VoxelOptions::default(), options.sampling());
    finer.resolution = (finer.resolution * 5 / 4).clamp(usual.resolution, 2 * usual.resolution + 1);
    let before = source.to_polygons(gpu, &finer, watch.part(0.0..0.3))?;
    let watch = watch.part(0.3..0.6);
    let after = match made {
        Model::Volume(_) => {
            let all = MeshOptions::default();
            Cow::Owned(convert::voxels_to_mesh(&gpu.get()?, voxels, &all, watch)?)
        }
        _ => made.to_polygons(gpu, &usual, watch)?,
    };
    let mut found = distance::compare(&before, &after, &CompareOptions::default())?.both;
    if let Some(marched) = marched {
        found.max = found.max.max(marched.max);
        found.mean += marched.mean;
        found.rms = found.rms.hypot(marched.rms);
    }
    Ok(found)
}
