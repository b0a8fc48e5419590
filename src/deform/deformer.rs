//! The kernels that move lattice vertices: morph targets, then the skin, then a cage.
//!
//! Each is a pass of its own over the positions, so a model pays only for what it has. Morph
//! offsets and joint weights are stored as a row for each vertex, which a kernel gathers: any
//! number of them costs nothing where there are none, and rows split into chunks at any vertex.

use bytemuck::Pod;
use glam::{DAffine3, DMat3, DVec3, UVec3, Vec3};
use wgpu::BufferUsages as Usage;

use super::{Cage, Pose, Rig, Skin};
use crate::gpu::{Binding, Gpu, Kernel, Source};
use crate::{Error, Result};

shared_struct!(
    "kernels/deform/rows.wgsl",
    struct Span {
        first: u32,
        count: u32,
    }
);

shared_struct!(
    "kernels/deform/morph.wgsl",
    struct MorphOffset {
        offset: Vec3,
        morph: u32,
    }
);

shared_struct!(
    "kernels/deform/skin.wgsl",
    struct JointWeight {
        joint: u32,
        weight: f32,
    }
);

shared_struct!(
    "kernels/deform/cage.wgsl",
    struct Grid {
        low: Vec3,
        amount: f32,
        high: Vec3,
        vertex_count: u32,
        cells: UVec3,
        _padding: u32,
    }
);

/// The rows of a joint's matrix less the identity, as `skin.wgsl` reads them.
type JointRows = [[f32; 4]; 3];

/// Writes deformed positions into a buffer, such as a surface's, ahead of rounding.
///
/// Its setters write through the queue, so they hold for everything in the next submit.
pub struct Deformer {
    gpu: Gpu,
    target: wgpu::Buffer,
    origin: DVec3,
    vertex_count: usize,
    rest: wgpu::Buffer,
    morph_count: usize,
    weights: wgpu::Buffer,
    /// The joints alone: the influences are on the GPU.
    skeleton: Skin,
    joints: wgpu::Buffer,
    /// The chunks of the morph targets and then those of the skin, with their vertex counts.
    passes: Vec<(Kernel, u32)>,
    cage: Option<(Kernel, wgpu::Buffer)>,
}

impl Deformer {
    /// A deformer in the rig's rest pose, for vertices that stand at `rest` in model coordinates.
    ///
    /// `target` receives three `f32` for each vertex, measured from `origin`: pass a surface's
    /// `positions()` and `origin()`. The rig may be empty.
    ///
    /// # Errors
    /// If the rig is not valid for these vertices, or `target` is not a storage buffer that can be
    /// copied to, holds them and fits one binding (11 million vertices by default).
    pub fn new(
        gpu: &Gpu,
        rest: &[DVec3],
        rig: &Rig,
        target: &wgpu::Buffer,
        origin: DVec3,
    ) -> Result<Self> {
        rig.validate(rest.len())?;
        let bytes = (rest.len() * size_of::<Vec3>()) as u64;
        if !(bytes..=gpu.binding_limit()).contains(&target.size())
            || !target.usage().contains(Usage::STORAGE | Usage::COPY_DST)
        {
            return Err(Error::Invalid(format!(
                "a deformer's target needs STORAGE and COPY_DST usage, and {bytes} to {} bytes",
                gpu.binding_limit()
            )));
        }
        let zeroed = |label, bytes: usize| gpu.zeroed(label, bytes as u64, Usage::empty());
        let deformer = Self {
            gpu: gpu.clone(),
            target: target.clone(),
            origin,
            vertex_count: rest.len(),
            rest: zeroed("rest pose", bytes as usize),
            morph_count: rig.morphs.len(),
            weights: zeroed("morph weights", rig.morphs.len() * size_of::<f32>()),
            skeleton: Skin {
                joints: rig.skin.joints.clone(),
                influences: Vec::new(),
            },
            joints: zeroed("joints", rig.skin.joints.len() * size_of::<JointRows>()),
            passes: Vec::new(),
            cage: None,
        };
        deformer.set_rest(rest)?;
        deformer.set_pose(&rig.rest_pose())?;

        let morph = wgsl!("kernels/deform/morph.wgsl");
        let skin = wgsl!("kernels/deform/skin.wgsl");
        let mut passes =
            deformer.chunks(morph, "morph", &shifts(rig, rest.len()), &deformer.weights);
        passes.extend(deformer.chunks(skin, "skin", &pulls(rig, rest.len()), &deformer.joints));
        Ok(Self { passes, ..deformer })
    }

    /// Replaces the positions that deformation starts from, as with a frame of a point cache.
    ///
    /// # Errors
    /// If the count differs or a position is not finite. Nothing has changed then.
    pub fn set_rest(&self, positions: &[DVec3]) -> Result<()> {
        if positions.len() != self.vertex_count {
            return Err(Error::Invalid(format!(
                "{} positions for a lattice of {} vertices",
                positions.len(),
                self.vertex_count
            )));
        }
        let local: Vec<_> = positions.iter().map(|&p| self.local(p)).collect();
        let numbers = finite("the position of vertex", bytemuck::cast_slice(&local), 3)?;
        self.gpu.queue().write_buffer(&self.rest, 0, numbers);
        Ok(())
    }

    /// Places the joints and weighs the morph targets.
    ///
    /// # Errors
    /// If the pose is another rig's or is not finite. Nothing has changed then.
    pub fn set_pose(&self, pose: &Pose) -> Result<()> {
        let (joints, morphs) = (self.skeleton.joints.len(), self.morph_count);
        if (pose.joints.len(), pose.weights.len()) != (joints, morphs) {
            return Err(Error::Invalid(format!(
                "the pose does not fit a rig of {joints} joints and {morphs} morph targets"
            )));
        }
        let weights: Vec<_> = pose.weights.iter().map(|&weight| weight as f32).collect();
        let matrices = self.skeleton.matrices(&pose.joints)?.into_iter();
        let rows: Vec<_> = matrices.map(|matrix| self.joint_rows(matrix)).collect();
        let weights = finite("the weight of morph target", &weights, 1)?;
        let rows = finite("the matrix of joint", bytemuck::cast_slice(&rows), 12)?;
        self.gpu.queue().write_buffer(&self.weights, 0, weights);
        self.gpu.queue().write_buffer(&self.joints, 0, rows);
        Ok(())
    }

    /// Sets or removes the cage, which is in model coordinates and acts in full.
    ///
    /// # Errors
    /// If the box is too far from the origin for single precision.
    pub fn set_cage(&mut self, cage: Option<&Cage>) -> Result<()> {
        let Some(cage) = cage else {
            self.cage = None;
            return Ok(());
        };
        // Rounded just as the vertices are, so that one on a face of the box stays inside it.
        let (low, high) = (self.local(cage.bounds().min), self.local(cage.bounds().max));
        if !(high - low).is_finite() {
            let cause = "the cage is too large for single precision";
            return Err(Error::Invalid(cause.into()));
        }
        let grid = Grid {
            low,
            amount: 1.0,
            high,
            vertex_count: self.vertex_count as u32,
            cells: cage.cells().into(),
            _padding: 0,
        };
        let (gpu, source) = (&self.gpu, wgsl!("kernels/deform/cage.wgsl"));
        let grid = gpu.uniform("cage", &grid);
        let bindings = [
            Binding::Write(&self.target),
            Binding::Uniform(&grid),
            Binding::Read(&gpu.upload("offsets", &cage.dense_offsets(), Usage::empty())),
        ];
        self.cage = Some((gpu.kernel(source, "cage", &[], &bindings), grid));
        Ok(())
    }

    /// Scales the moves of the cage, if there is one: at 0 it does nothing and at 1 acts in full.
    ///
    /// # Errors
    /// If `amount` is not finite.
    pub fn set_cage_amount(&self, amount: f32) -> Result<()> {
        if !amount.is_finite() {
            return Err(Error::Invalid(format!(
                "a cage's amount cannot be {amount}"
            )));
        }
        if let Some((_, grid)) = &self.cage {
            let offset = std::mem::offset_of!(Grid, amount) as u64;
            (self.gpu.queue()).write_buffer(grid, offset, bytemuck::bytes_of(&amount));
        }
        Ok(())
    }

    /// Records the deformation. Round the surface after it.
    pub fn deform(&self, encoder: &mut wgpu::CommandEncoder) {
        let bytes = (self.vertex_count * size_of::<Vec3>()) as u64;
        encoder.copy_buffer_to_buffer(&self.rest, 0, &self.target, 0, bytes);
        for (kernel, vertices) in &self.passes {
            kernel.encode(encoder, *vertices);
        }
        if let Some((kernel, _)) = &self.cage {
            kernel.encode(encoder, self.vertex_count as u32);
        }
    }

    /// Deforms, waits for the GPU and returns the positions in model coordinates.
    ///
    /// # Errors
    /// If the target lacks `COPY_SRC` usage, a vertex was moved beyond the range of single
    /// precision, or the device fails.
    pub fn read_positions(&self) -> Result<Vec<DVec3>> {
        self.gpu.submit(|encoder| self.deform(encoder));
        let local: Vec<Vec3> = self.gpu.read(&self.target, self.vertex_count)?;
        finite("deformed vertex", bytemuck::cast_slice(&local), 3)?;
        Ok(local.iter().map(|p| p.as_dvec3() + self.origin).collect())
    }

    fn local(&self, point: DVec3) -> Vec3 {
        (point - self.origin).as_vec3()
    }

    fn joint_rows(&self, matrix: DAffine3) -> JointRows {
        let change = matrix.matrix3 - DMat3::IDENTITY;
        let shift = change * self.origin + matrix.translation;
        std::array::from_fn(|i| change.row(i).extend(shift[i]).as_vec4().into())
    }

    /// Binds `rows` to a kernel, in as many runs of vertices as it takes for each to fit a binding.
    fn chunks<T: Pod>(
        &self,
        source: Source,
        entry: &'static str,
        rows: &Rows<T>,
        table: &wgpu::Buffer,
    ) -> Vec<(Kernel, u32)> {
        let (gpu, starts) = (&self.gpu, &rows.starts);
        let capacity = gpu.binding_limit() as usize / size_of::<T>();
        let (mut chunks, mut done) = (Vec::new(), 0);
        while done < rows.entries.len() {
            // From the next row that has entries to the last one that fits.
            let first = starts.partition_point(|&start| start <= done) - 1;
            let fitting = starts.partition_point(|&start| start <= done + capacity) - 1;
            let end = starts[fitting.max(first + 1)];
            let local = &starts[first..=starts.partition_point(|&start| start < end)];
            let local: Vec<_> = local.iter().map(|start| (start - done) as u32).collect();
            let (first, count) = (first as u32, local.len() as u32 - 1);
            let bindings = [
                Binding::Write(&self.target),
                Binding::Uniform(&gpu.uniform("span", &Span { first, count })),
                Binding::Read(&gpu.upload("row starts", &local, Usage::empty())),
                Binding::Read(&gpu.upload(entry, &rows.entries[done..end], Usage::empty())),
                Binding::Read(table),
            ];
            chunks.push((gpu.kernel(source, entry, &[], &bindings), count));
            done = end;
        }
        chunks
    }
}

impl std::fmt::Debug for Deformer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Deformer({} vertices)", self.vertex_count)
    }
}

/// The bytes of `numbers`, of which there are `each` to an item, if all are finite.
fn finite<'a>(item: &str, numbers: &'a [f32], each: usize) -> Result<&'a [u8]> {
    match numbers.iter().position(|number| !number.is_finite()) {
        Some(i) => Err(Error::Invalid(format!(
            "{item} {} is not finite in single precision",
            i / each
        ))),
        None => Ok(bytemuck::cast_slice(numbers)),
    }
}

/// Entries grouped by vertex.
struct Rows<T> {
    /// Where each vertex's entries start, and then the total.
    starts: Vec<usize>,
    entries: Vec<T>,
}

impl<T: Pod> Rows<T> {
    fn new(vertex_count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; vertex_count + 1];
        entries.clone().for_each(|(v, _)| starts[v + 1] += 1);
        for vertex in 0..vertex_count {
            starts[vertex + 1] += starts[vertex];
        }
        let (mut next, mut sorted) = (starts.clone(), vec![T::zeroed(); starts[vertex_count]]);
        for (vertex, entry) in entries {
            sorted[next[vertex]] = entry;
            next[vertex] += 1;
        }
        Self {
            starts,
            entries: sorted,
        }
    }
}

fn shifts(rig: &Rig, vertex_count: usize) -> Rows<MorphOffset> {
    let entries = (0..).zip(&rig.morphs).flat_map(|(morph, target)| {
        target.offsets.iter().map(move |(vertex, offset)| {
            let offset = offset.as_vec3();
            (vertex.index(), MorphOffset { offset, morph })
        })
    });
    Rows::new(vertex_count, entries)
}

fn pulls(rig: &Rig, vertex_count: usize) -> Rows<JointWeight> {
    let influences = rig.skin.influences.iter().filter(|i| i.weight > 0.0);
    let entries = influences.map(|influence| {
        let (joint, weight) = (influence.joint.0, influence.weight);
        (influence.vertex.index(), JointWeight { joint, weight })
    });
    let mut rows = Rows::new(vertex_count, entries);
    for range in rows.starts.windows(2) {
        let row = &mut rows.entries[range[0]..range[1]];
        let total: f64 = row.iter().map(|pull| f64::from(pull.weight)).sum();
        for pull in row {
            pull.weight = (f64::from(pull.weight) / total) as f32;
        }
    }
    rows
}
