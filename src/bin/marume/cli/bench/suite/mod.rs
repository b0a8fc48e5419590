//! The workloads. Each is generated, and each has a closed form that its output is held to.
//!
//! A workload's input alternates from frame to frame by more than its check allows, so output that
//! is left over from the frame before does not pass.

mod fields;
pub mod measure;
mod pictures;
mod surfaces;
mod taubin;
mod tori;

use marume::gpu::{Family, Gpu};
use marume::{Error, Result};

/// Raised whenever a workload's input or its timed span changes, since times then do not compare.
pub const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Name {
    /// A torus of 128 x 128 quads at 8 divisions, from moved vertices to positions and normals
    Tessellate,
    /// The same job at 16 divisions, on a torus that grows with --size
    Uniform,
    /// Adaptive tessellation of instances at rest
    Adaptive,
    /// Morph, skin, round, tessellate adaptively and draw
    Frame,
    /// Upload, bin, cast and light a moving cloud of balls
    Metaballs,
    /// Cast and light a volume
    Voxels,
    /// Free-form deformation of a volume
    Ffd,
    /// The surface of a volume
    MarchingCubes,
    /// Ten pairs of smoothing passes
    Taubin,
    /// A mesh to signed distances
    Voxelize,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Size {
    /// Only to see that everything works
    Tiny,
    /// For a software adapter
    Small,
    /// For an integrated GPU
    Medium,
    /// For a discrete card with 4 GB or more
    Large,
}

impl Size {
    fn pick<T: Copy>(self, choices: [T; 4]) -> T {
        choices[self as usize]
    }
}

/// What one frame of a workload comes to.
pub struct Output {
    pub items: u64,
    pub unit: &'static str,
    /// The least traffic that the job needs: its input read once and its output written once.
    pub bytes: u64,
}

pub trait Workload {
    /// The input in words. Times compare only where this is equal.
    fn input(&self) -> String;

    /// Submits one frame. This, and the wait for it, is what is timed.
    fn run(&mut self, frame: usize) -> Result<()>;

    /// Holds what the last frame left on the GPU to the closed form for `frame`.
    fn check(&mut self, frame: usize) -> Result<Output>;

    /// Goes back to before frame 0, if frames build on each other.
    fn rewind(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Name {
    pub fn prepare(self, gpu: &Gpu, size: Size) -> Result<Box<dyn Workload>> {
        Ok(match self {
            Self::Tessellate => Box::new(surfaces::Even::fixed(gpu)?),
            Self::Uniform => Box::new(surfaces::Even::sized(gpu, size)?),
            Self::Adaptive => Box::new(surfaces::Crowd::new(gpu, size)?),
            Self::Frame => Box::new(pictures::Animation::new(gpu, size)?),
            Self::Metaballs => Box::new(pictures::Cloud::new(gpu, size)?),
            Self::Voxels => Box::new(pictures::Scan::new(gpu, size)?),
            Self::Ffd => Box::new(fields::Bulge::new(gpu, size)?),
            Self::MarchingCubes => Box::new(fields::March::new(gpu, size)?),
            Self::Taubin => Box::new(taubin::Ripple::new(gpu, size)?),
            Self::Voxelize => Box::new(fields::Distances::new(gpu, size)?),
        })
    }

    /// The kernels whose work per invocation this workload is a trial of.
    pub fn family(self) -> Option<Family> {
        match self {
            Self::Tessellate | Self::Uniform => Some(Family::Uniform),
            Self::Adaptive => Some(Family::Adaptive),
            Self::Ffd => Some(Family::Ffd),
            Self::Voxelize => Some(Family::Voxelize),
            _ => None,
        }
    }
}

/// The settings that differ in effect for a family.
pub fn settings(family: Family) -> &'static [u32] {
    match family {
        Family::Voxelize => &[1, 64],
        Family::Adaptive => &[1, 2, 4, 8, 64],
        _ => &[1, 4, 16, 64, 256],
    }
}

fn wrong(cause: impl std::fmt::Display) -> Error {
    Error::Gpu(format!("the adapter computed a wrong result: {cause}"))
}

/// Fails unless there are `errors` and all are within `tolerance`, which NaN is not.
fn within(what: &str, tolerance: f64, errors: impl IntoIterator<Item = f64>) -> Result<()> {
    match errors.into_iter().map(f64::abs).max_by(f64::total_cmp) {
        Some(worst) if worst <= tolerance => Ok(()),
        Some(worst) => Err(wrong(format_args!(
            "{what} is off by {worst:.1e}, where {tolerance:.1e} is allowed"
        ))),
        None => Err(wrong(format_args!("{what} is missing"))),
    }
}
