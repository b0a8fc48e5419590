//! Taking the motion out of a mesh, or turning all of it into a rig.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::MeshModel;
use crate::Result;
use crate::deform::ffd::Warp;
use crate::deform::{Clip, Keys, MorphTarget, Motion, Pose, Track};
use crate::gpu::Gpu;
use crate::mesh::Bounds;

/// The most frames of a point cache that become morph targets, and the most positions in them.
/// glTF stores every weight at every key, so the first counts twice.
const MAX_FRAMES: usize = 2_000;
const MAX_POSITIONS: usize = 1 << 25;

/// The keys of a cage's easing, between which a straight line is within 0.03% of the whole move.
const CAGE_KEYS: u32 = 96;

impl MeshModel {
    /// Its pose at a moment, with no motion left. Its normals and its nodes follow.
    ///
    /// # Errors
    /// If the motion is not for these vertices, or the device fails.
    pub fn posed(&self, gpu: &Gpu, seconds: f64) -> Result<Self> {
        self.check()?;
        let (mesh, mut positions) = (self.lattice.mesh(), None);
        if self.motion.deforms() {
            let bytes = (mesh.positions().len() * size_of::<Vec3>()) as u64;
            let target = gpu.zeroed("pose", bytes, wgpu::BufferUsages::empty());
            let origin = mesh.bounds().map(Bounds::origin).unwrap_or_default();
            let deformer = self.deformer(gpu, &target, origin)?;
            self.motion.upload(&deformer, Some(seconds))?;
            positions = Some(deformer.read_positions()?);
        }
        self.frozen(positions, &self.motion.pose(Some(seconds))?)
    }

    /// The model as a still picture shows it, with no motion left: with its default morph weights,
    /// its joints' own transforms, the first frame of a point cache and a cage in full.
    ///
    /// # Errors
    /// If the motion is not for these vertices.
    pub fn still(&self) -> Result<Self> {
        let (motion, rest) = (&self.motion, self.lattice.mesh().positions());
        motion.check(rest.len())?;
        let mut positions = motion.cache.as_ref().map(|cache| cache.positions_at(0.0));
        if !motion.rig.is_empty() {
            positions = (motion.rig.shown(positions.as_deref().unwrap_or(rest))?).or(positions);
        }
        if let Some(warp) = motion.cage.as_ref().map(Warp::new).transpose()? {
            let points = positions.as_deref().unwrap_or(rest).iter();
            positions = Some(points.map(|&point| warp.point(point)).collect());
        }
        self.frozen(positions, &motion.rig.rest_pose())
    }

    fn frozen(&self, positions: Option<Vec<DVec3>>, pose: &Pose) -> Result<Self> {
        let mut lattice = self.lattice.clone();
        if let Some(positions) = positions {
            lattice.set_mesh(self.lattice.mesh().moved(positions)?)?;
        }
        Ok(Self {
            motion: Arc::new(self.motion.rig.frozen(pose).into()),
            ..self.with(lattice)
        })
    }

    /// The model with its point cache and its cage as morph targets of its rig, as far as that goes.
    pub(crate) fn with_all_in_rig(&self, warnings: &mut Vec<String>) -> Result<Self> {
        let (motion, mut lattice) = (&*self.motion, self.lattice.clone());
        motion.check(lattice.mesh().positions().len())?;
        let cage = motion.cage.as_ref().filter(|_| motion.rig.is_empty());
        if motion.cage.is_some() && cage.is_none() {
            let loss = "the cage is left out, since it acts after the rig and no morph target can; \
                        --time writes a pose with it";
            warnings.push(loss.into());
        }
        let warp = cage.map(Warp::new).transpose()?;
        let warped = |&point: &DVec3| warp.as_ref().map_or(point, |warp| warp.point(point));
        let (mut rig, mut tracks) = (motion.rig.clone(), Vec::new());
        if let Some(cache) = &motion.cache {
            let mut frames = cache.positions().chunks(cache.vertex_count());
            let first = Vec::from_iter(frames.next().into_iter().flatten().map(warped));
            lattice.set_mesh(self.lattice.mesh().moved(first.clone())?)?;
            let fits =
                cache.times().len() <= MAX_FRAMES && cache.positions().len() <= MAX_POSITIONS;
            warnings.extend((!fits).then(|| {
                format!(
                    "only the first frame of the point cache is written: morph targets are made \
                     of at most {MAX_FRAMES} frames and {MAX_POSITIONS} positions"
                )
            }));
            for (k, frame) in (1..).zip(frames).filter(|_| fits) {
                let keys = (0..).zip(cache.times());
                let keys = keys.map(|(key, &time)| (time, f64::from(key == k)));
                let held = (cache.duration(), f64::from(k + 1 == cache.times().len()));
                let keys = Keys::linear(keys.chain([held]));
                tracks.push(Track::Weight(rig.morphs.len(), keys));
                let offsets = frame.iter().zip(&first).map(|(p, base)| warped(p) - base);
                (rig.morphs).push(MorphTarget::new(format!("frame {k}"), offsets));
            }
        } else if warp.is_some() {
            let times =
                (0..=CAGE_KEYS).map(|k| motion.duration() * f64::from(k) / f64::from(CAGE_KEYS));
            let keys = Keys::linear(times.map(|time| (time, motion.cage_amount(Some(time)))));
            tracks.push(Track::Weight(rig.morphs.len(), keys));
            let offsets = lattice.mesh().positions().iter().map(|p| warped(p) - p);
            rig.morphs.push(MorphTarget {
                weight: 1.0,
                ..MorphTarget::new("cage", offsets)
            });
        }
        if rig.clips.is_empty() && !tracks.is_empty() {
            let name = motion.cache.as_ref().map_or("cage", |_| "point cache");
            rig.clips.push(Clip::new(name, Vec::new()));
        }
        (rig.clips.iter_mut()).for_each(|clip| clip.tracks.extend_from_slice(&tracks));
        let mut made = Motion::from(rig);
        made.clip = motion.clip.or(made.clip);
        Ok(Self {
            motion: Arc::new(made),
            ..self.with(lattice)
        })
    }
}
