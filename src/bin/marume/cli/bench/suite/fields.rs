//! Workloads over whole volumes: deformation, marching cubes and signed distances.

use marume::convert::{self, Isosurface, VoxelOptions};
use marume::deform::Cage;
use marume::deform::ffd::{Resampler, Sampling, Warp};
use marume::glam::{DVec3, UVec3, dvec3};
use marume::gpu::Gpu;
use marume::lattice::shapes;
use marume::mesh::Mesh;
use marume::voxel::Voxels;
use marume::{Result, Watch};
use rayon::prelude::*;

use super::tori::{self, Tori, voxel_center};
use super::{Output, Size, Workload, within, wrong};

/// Holds every voxel's `error`, given its index and value, to `tolerance`.
fn check_voxels(
    voxels: &Voxels,
    tolerance: f64,
    error: impl Fn(usize, f64) -> f64 + Sync,
) -> Result<Output> {
    let volume = voxels.read()?;
    let values = volume.values().par_iter().enumerate();
    let errors = values.map(|(index, &value)| error(index, value.into()).abs());
    within("a voxel", tolerance, errors.max_by(f64::total_cmp))?;
    let items = volume.values().len() as u64;
    Ok(Output {
        items,
        unit: "voxels",
        bytes: 4 * items,
    })
}

/// A cage of one cell whose eight inner points move alike, around a ramp in that direction.
pub struct Bulge {
    original: Voxels,
    warps: [Warp; 2],
    resampler: Resampler,
}

impl Bulge {
    const DIRECTION: DVec3 = dvec3(2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0);
    const MOVES: [f64; 2] = [0.9, 1.0];

    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let grid = tori::cube(size.pick([24, 96, 192, 320]))?;
        let warp = |length: f64| {
            let mut cage = Cage::new(grid.bounds(), [1; 3])?;
            for corner in 0..8 {
                let index = tori::place(corner, UVec3::splat(2)) + 1;
                cage.move_point(index.into(), Self::DIRECTION * length)?;
            }
            Warp::new(&cage)
        };
        let ramp = tori::sampled(grid, |point| point.dot(Self::DIRECTION))?;
        Ok(Self {
            original: Voxels::new(gpu, &ramp)?,
            warps: [warp(Self::MOVES[0])?, warp(Self::MOVES[1])?],
            resampler: Resampler::new(gpu, grid, Sampling::Trilinear, 0.0)?,
        })
    }
}

impl Workload for Bulge {
    fn input(&self) -> String {
        let side = self.original.grid().dims().x;
        format!("{side} voxels a side in a cage of one cell")
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        (self.resampler).resample(&self.original, &self.warps[frame % 2], Watch::NONE)
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let grid = self.original.grid();
        // A voxel's value says where it came from, and the cage must take that point back to it.
        let error = |index, value: f64| {
            let point = voxel_center(grid, index);
            // The outermost voxels may come from beyond the last centre, where the ramp ends.
            if point.abs().max_element() > 1.5 - grid.spacing().x {
                return 0.0;
            }
            let moved = point.dot(Self::DIRECTION) - value;
            let t = (point - moved * Self::DIRECTION) / 3.0 + 0.5;
            moved - Self::MOVES[frame % 2] * (3.0 * t * (1.0 - t)).element_product()
        };
        let mut output = check_voxels(self.resampler.voxels(), 0.02 * grid.spacing().x, error)?;
        output.bytes *= 2;
        Ok(output)
    }
}

/// The surface of a stack of tori, at two iso values in turn.
pub struct March {
    gpu: Gpu,
    voxels: Voxels,
    surface: Option<Isosurface>,
}

impl March {
    const DEPTHS: [f32; 2] = [0.0, 0.02];

    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let volume = Tori::STACK.sampled(size.pick([40, 192, 256, 384]))?;
        Ok(Self {
            gpu: gpu.clone(),
            voxels: Voxels::new(gpu, &volume)?,
            surface: None,
        })
    }
}

impl Workload for March {
    fn input(&self) -> String {
        let side = self.voxels.grid().dims().x;
        format!("three tori in {side} voxels a side")
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        self.surface = None;
        self.voxels.set_iso(Self::DEPTHS[frame % 2])?;
        self.surface = Some(Isosurface::new(&self.gpu, &self.voxels, Watch::NONE)?);
        Ok(())
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let surface = self.surface.as_ref();
        let mesh = surface
            .ok_or_else(|| wrong("there is no surface"))?
            .read_mesh()?;
        let tori = Tori::STACK.swollen(-f64::from(Self::DEPTHS[frame % 2]));
        let (points, grid) = (mesh.positions(), self.voxels.grid());
        let distances = points.iter().map(|&point| tori.distance(point));
        within("a vertex", 0.1 * grid.spacing().x, distances)?;
        let cones = mesh.faces().map(|face| {
            let [a, b, c] = [0, 1, 2].map(|corner| points[face[corner].index()]);
            a.cross(b).dot(c) / 6.0
        });
        within(
            "the volume",
            0.02,
            [cones.sum::<f64>() / tori.volume() - 1.0],
        )?;
        let euler = points.len() as f64 - mesh.face_count() as f64 / 2.0;
        within("the Euler characteristic", 0.0, [euler])?;
        Ok(Output {
            items: grid.voxel_count() as u64,
            unit: "voxels",
            bytes: (4 * grid.voxel_count() + 12 * (points.len() + mesh.face_count())) as u64,
        })
    }
}

/// The signed distance from a torus of triangles, in two places in turn.
pub struct Distances {
    gpu: Gpu,
    meshes: [Mesh; 2],
    options: VoxelOptions,
    voxels: Option<Voxels>,
}

impl Distances {
    const SHIFTS: [DVec3; 2] = [DVec3::ZERO, dvec3(0.0, 0.05, 0.0)];

    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let mut options = VoxelOptions::default();
        options.resolution = size.pick([32, 128, 256, 512]);
        let torus = shapes::torus(64, 32)?.mesh().triangulated();
        let shifted = |shift: DVec3| {
            let (mut mesh, points) = (torus.clone(), torus.positions().iter());
            (mesh.set_positions(points.map(|&point| point + shift).collect())).map(|()| mesh)
        };
        Ok(Self {
            gpu: gpu.clone(),
            meshes: [shifted(Self::SHIFTS[0])?, shifted(Self::SHIFTS[1])?],
            options,
            voxels: None,
        })
    }
}

impl Workload for Distances {
    fn input(&self) -> String {
        let (triangles, side) = (self.meshes[0].face_count(), self.options.resolution);
        format!("a torus of {triangles} triangles at a resolution of {side}")
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        self.voxels = None;
        let mesh = &self.meshes[frame % 2];
        let voxels = convert::mesh_to_voxels(&self.gpu, mesh, &self.options, Watch::NONE)?;
        self.voxels = Some(voxels);
        Ok(())
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let voxels = (self.voxels.as_ref()).ok_or_else(|| wrong("there is no volume"))?;
        let (grid, shift) = (voxels.grid(), Self::SHIFTS[frame % 2]);
        let band = 3.0 * grid.spacing().x;
        let error = |index, value: f64| {
            let distance = Tori::ONE.distance(voxel_center(grid, index) - shift);
            value + distance.clamp(-band, band)
        };
        // The triangles are up to 3.7e-3 from the torus.
        check_voxels(voxels, 4e-3, error)
    }
}
