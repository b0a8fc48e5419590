//! How much work each kernel invocation does.

/// Kernels that share one setting of work per invocation. The others have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Uniform tessellation: the vertices of a patch.
    Uniform,
    /// Adaptive tessellation: the vertices and triangles of a patch.
    Adaptive,
    /// Free-form deformation of volumes: voxels of a row.
    Ffd,
    /// Meshes and metaballs to voxels: voxels of a brick.
    Voxelize,
}

impl Family {
    pub(super) const COUNT: usize = Self::Voxelize as usize + 1;
}

/// The work per invocation that suits one family of kernels on one adapter, as `marume bench`
/// finds it. It changes speed only.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tuning {
    /// The adapter's whole name.
    pub adapter: String,
    /// The back end that it is driven through.
    pub backend: wgpu::Backend,
    /// The kernels.
    pub family: Family,
    /// Outputs for each invocation. A number outside 1 to 256 counts as the nearer of those.
    pub outputs: u32,
}

impl Tuning {
    /// A setting for the adapter of this name.
    pub fn new(adapter: &str, backend: wgpu::Backend, family: Family, outputs: u32) -> Self {
        Self {
            adapter: adapter.to_owned(),
            backend,
            family,
            outputs,
        }
    }
}
