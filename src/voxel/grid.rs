//! Where the voxels of a volume lie.

use glam::{DAffine3, DMat3, DVec3, UVec3};

use crate::mesh::Bounds;
use crate::{Error, Result};

/// A box of voxels in the world. The centre of voxel (i, j, k) has the index coordinates (i, j, k).
///
/// Its axes may be turned, mirrored or sheared, as those of scans are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    dims: UVec3,
    world_from_index: DAffine3,
}

impl Grid {
    /// The most voxels along an axis: WebGPU's default for a 3D texture.
    pub const MAX_SIDE: u32 = 2048;
    #[doc(hidden)]
    pub const MOST_A_SIDE: u32 = Self::MAX_SIDE;
    /// The most voxels in all, which take 2 GiB.
    pub const MAX_VOXELS: u64 = 1 << 29;
    #[doc(hidden)]
    pub const MOST_VOXELS: u64 = Self::MAX_VOXELS;

    /// A grid along the world's axes, whose first voxel has its centre at `origin`.
    ///
    /// # Errors
    /// As [`Self::oriented`].
    pub fn new(dims: UVec3, spacing: DVec3, origin: DVec3) -> Result<Self> {
        let steps = DMat3::from_diagonal(spacing);
        Self::oriented(dims, DAffine3::from_mat3_translation(steps, origin))
    }

    /// A grid placed by any affine map.
    ///
    /// # Errors
    /// [`Error::Limit`] if it is over the limits above, [`Error::Invalid`] if it has no voxel or the
    /// map is not finite or is flat.
    pub fn oriented(dims: UVec3, world_from_index: DAffine3) -> Result<Self> {
        let UVec3 { x, y, z } = dims;
        if dims.min_element() == 0 {
            return Err(Error::Invalid(format!(
                "a grid of {x}x{y}x{z} has no voxel"
            )));
        }
        if dims.max_element() > Self::MAX_SIDE
            || dims.as_u64vec3().element_product() > Self::MAX_VOXELS
        {
            return Err(Error::Limit(format!(
                "a grid of {x}x{y}x{z} is over the limit of {} voxels a side and {} in all",
                Self::MAX_SIDE,
                Self::MAX_VOXELS
            )));
        }
        let grid = Self {
            dims,
            world_from_index,
        };
        let upright = world_from_index.matrix3.determinant() / grid.spacing().element_product();
        if !(world_from_index.is_finite() && upright.is_finite() && upright.abs() > 1e-6) {
            return Err(Error::Invalid(
                "a grid's origin and steps must be finite, and its steps must span a volume".into(),
            ));
        }
        Ok(grid)
    }

    /// The same voxels under an affine map.
    pub(crate) fn transformed(&self, map: DAffine3) -> Result<Self> {
        Self::oriented(self.dims, map * self.world_from_index)
    }

    /// The voxels along each axis.
    pub fn dims(&self) -> UVec3 {
        self.dims
    }

    /// The voxels in all.
    pub fn voxel_count(&self) -> usize {
        self.dims.as_usizevec3().element_product()
    }

    /// The distance between neighbours along each axis.
    pub fn spacing(&self) -> DVec3 {
        DVec3::from([0, 1, 2].map(|axis| self.world_from_index.matrix3.col(axis).length()))
    }

    /// The centre of the first voxel.
    pub fn origin(&self) -> DVec3 {
        self.world_from_index.translation
    }

    /// The map from index coordinates to the world.
    pub fn world_from_index(&self) -> DAffine3 {
        self.world_from_index
    }

    /// The unit vector along each axis, as columns.
    pub fn directions(&self) -> DMat3 {
        self.world_from_index.matrix3 * DMat3::from_diagonal(self.spacing().recip())
    }

    /// The box along the world's axes that holds [`Self::corners`].
    pub fn bounds(&self) -> Bounds {
        let corners = self.corners();
        Bounds {
            min: corners.into_iter().fold(DVec3::INFINITY, DVec3::min),
            max: corners.into_iter().fold(DVec3::NEG_INFINITY, DVec3::max),
        }
    }

    /// The same box in at most `most_voxels`, as near to cubes as they can be: a grid for previews.
    /// No axis gets more voxels than it has.
    pub fn coarsened(&self, most_voxels: usize) -> Self {
        let sides = self.spacing() * self.dims.as_dvec3();
        let (mut dims, mut step) = (self.dims, self.spacing().min_element());
        while dims.as_usizevec3().element_product() > most_voxels.max(1) {
            step *= 1.02;
            dims = (sides / step)
                .round()
                .as_uvec3()
                .clamp(UVec3::ONE, self.dims);
        }
        let scale = self.dims.as_dvec3() / dims.as_dvec3();
        let fine_from_coarse =
            DAffine3::from_translation((scale - 1.0) / 2.0) * DAffine3::from_scale(scale);
        Self {
            dims,
            world_from_index: self.world_from_index * fine_from_coarse,
        }
    }

    /// The corners of the box, which reaches half a voxel past the outermost centres.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|k| {
            let far = UVec3::new(k as u32 & 1, k as u32 >> 1 & 1, k as u32 >> 2) * self.dims;
            (self.world_from_index).transform_point3(far.as_dvec3() - 0.5)
        })
    }
}
