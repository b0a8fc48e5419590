//! Each kind of model through a cage.

use glam::{DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::{Resampler, Sampling, Warp};
use crate::gpu::Gpu;
use crate::lattice::Lattice;
use crate::mesh::{Attribute, VertexId};
use crate::metaball::Metaballs;
use crate::voxel::{Volume, Voxels};
use crate::{Error, Result, Watch};

/// How [`Warp::volume`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VolumeOptions {
    /// Whether to keep the grid, cutting off what leaves it, instead of growing it.
    pub keep_grid: bool,
    /// By default the nearest voxel for labels, and otherwise trilinear.
    pub sampling: Option<Sampling>,
    /// The value of space that nothing moves to. By default the volume's least.
    pub background: Option<f32>,
}

impl Warp {
    /// The deformed volume, with the same iso value and with its colours. To deform one volume
    /// again and again, use a [`Resampler`].
    ///
    /// # Errors
    /// As [`Self::grown`] and [`Resampler::resample`].
    pub fn volume(
        &self,
        gpu: &Gpu,
        volume: &Volume,
        options: &VolumeOptions,
        watch: Watch<'_>,
    ) -> Result<Volume> {
        let grid = match options.keep_grid {
            true => *volume.grid(),
            false => self.grown(volume.grid())?,
        };
        let through = |volume: &Volume, sampling, background, watch| {
            let original = Voxels::new(gpu, volume)?;
            let mut resampler = Resampler::new(gpu, grid, sampling, background)?;
            resampler.resample(&original, self, watch)?;
            drop(original);
            resampler.voxels().read()
        };
        let usual = if volume.is_labels() {
            Sampling::Nearest
        } else {
            Sampling::Trilinear
        };
        let sampling = options.sampling.unwrap_or(usual);
        let background = options.background.unwrap_or(volume.range()[0]);
        let share = if volume.colors().is_some() { 0.5 } else { 1.0 };
        let mut result = through(volume, sampling, background, watch.part(0.0..share))?;
        result.set_labels(volume.is_labels() && sampling == Sampling::Nearest);
        if let Some((palette, indices)) = volume.colors() {
            let mut paint =
                Volume::new(*volume.grid(), indices.iter().map(|&i| i.into()).collect())?;
            paint.set_iso(0.5)?;
            let paint = through(&paint, Sampling::Nearest, 0.0, watch.part(share..1.0))?;
            result.set_colors(*palette, paint.values().iter().map(|&i| i as u8).collect())?;
        }
        Ok(result)
    }

    /// The lattice or mesh with its vertices moved, and its normals and rounding vectors turned.
    ///
    /// # Errors
    /// If a result is not finite.
    pub fn lattice(&self, lattice: &Lattice) -> Result<Lattice> {
        let rest = lattice.mesh();
        let slopes = |vertex: VertexId| self.motion(rest.positions()[vertex.index()]).map(|m| m.1);
        // The cofactors, unlike the inverse, exist everywhere and follow the faces' winding.
        let turned = |normal: Vec3, vertex| {
            let Some(DMat3 {
                x_axis: x,
                y_axis: y,
                z_axis: z,
            }) = slopes(vertex)
            else {
                return normal;
            };
            let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
            (cofactors * normal.as_dvec3())
                .normalize_or(normal.into())
                .as_vec3()
        };
        let normals = rest.normals().map(|normals| match normals {
            Attribute::PerVertex(values) => {
                let numbered = values.par_iter().enumerate();
                Attribute::PerVertex(
                    numbered
                        .map(|(v, &n)| turned(n, VertexId(v as u32)))
                        .collect(),
                )
            }
            // Corners that shared a normal still do only if they share their vertex.
            Attribute::PerCorner { values, indices } => {
                let pairs = || rest.corners().iter().copied().zip(indices.iter().copied());
                let mut distinct = Vec::from_iter(pairs());
                distinct.par_sort_unstable();
                distinct.dedup();
                let place = |pair| distinct.partition_point(|&other| other < pair) as u32;
                Attribute::PerCorner {
                    values: distinct
                        .par_iter()
                        .map(|&(v, i)| turned(values[i as usize], v))
                        .collect(),
                    indices: pairs().map(place).collect(),
                }
            }
        });
        let mut mesh = rest.clone();
        mesh.set_positions(
            rest.positions()
                .par_iter()
                .map(|&p| self.point(p))
                .collect(),
        )?;
        mesh.set_normals(normals)?;

        let mut result = Lattice::new(mesh);
        result.set_scheme(lattice.scheme());
        for (vertex, shape) in lattice.shaped_vertices() {
            result.edit_vertex(vertex, |own| *own = shape)?;
        }
        let carried = |vector: DVec3, vertex| slopes(vertex).map_or(vector, |m| m * vector);
        for ([start, end], mut shape) in lattice.shaped_edges() {
            (shape.start, shape.end) = (carried(shape.start, start), carried(shape.end, end));
            result.edit_edge(start, end, |own| *own = shape)?;
        }
        Ok(result)
    }

    /// The metaballs with their centres moved. Their sizes and shapes stay.
    ///
    /// # Errors
    /// If a centre leaves the range that metaballs have.
    pub fn metaballs(&self, model: &Metaballs) -> Result<Metaballs> {
        let mut balls = model.balls().to_vec();
        (balls.par_iter_mut()).for_each(|ball| ball.center = self.point(ball.center));
        Metaballs::new(model.threshold(), balls)
            .map_err(|cause| Error::Invalid(format!("after the deformation, {cause}")))
    }
}
