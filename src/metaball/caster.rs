//! Casting the rays of a picture, all of them or those that an edit touched.

use glam::{DVec3, Vec4};
use wgpu::BufferUsages;

use super::bins::{Bins, Lens};
use super::model::check_whole;
use super::{Ball, GpuBall, Metaballs};
use crate::camera::Camera;
use crate::gpu::Binding::{Read, Uniform, Write};
use crate::gpu::{Gpu, Stages};
use crate::raycast::CastOptions;
use crate::raycast::layer::{Balls, Content, Layer, MAX_CHANGES, RayCounts, seen_sphere};
use crate::{Error, Result};

/// The most rays in a dispatch, which keeps it short.
const BAND_RAYS: u64 = 1 << 22;

/// Rounds recorded with every frame. Those that have no unfinished ray dispatch nothing.
const ROUNDS: usize = 2;

/// `STEPS_PER_UNIT` of `budget.wgsl`.
const STEPS_PER_UNIT: u64 = 64;

/// The balls that one submission may try against a picture's rays: about a second's worth for a slow
/// GPU of its kind. A software adapter is never reset, but should tell of its progress.
fn allowance(gpu: &Gpu, rays: u64) -> u64 {
    match gpu.device().adapter_info().device_type {
        wgpu::DeviceType::Cpu => (128 * rays).max(1 << 27),
        wgpu::DeviceType::DiscreteGpu => 1 << 33,
        _ => 1 << 31,
    }
}

/// Metaballs on the GPU, and the last picture that was cast of them.
pub struct Caster {
    pub(super) gpu: Gpu,
    pub(super) balls: Balls,
    /// Whether the buffer is the caller's.
    borrowed: bool,
    eye: Option<Bins>,
    light: Option<Bins>,
    layer: Option<Layer>,
    /// One more round for the unfinished rays of the last picture.
    round: Stages,
}

impl Caster {
    /// Uploads a model.
    ///
    /// # Errors
    /// If the device cannot bind that many balls.
    pub fn new(gpu: &Gpu, model: &Metaballs) -> Result<Self> {
        let buffer = gpu.zeroed("balls", 0, BufferUsages::empty());
        let origin = middle(model).unwrap_or_default().0;
        let mut caster = Self::from_buffer(gpu, &buffer, 0, model.threshold(), origin)?;
        caster.set_balls(model)?;
        Ok(caster)
    }

    /// Casts the first `count` [`GpuBall`]s of the caller's storage buffer, as they stand at each
    /// cast. Their centres are measured from `origin`. Picking needs the usage `COPY_SRC` too.
    ///
    /// # Errors
    /// If the buffer is too short, too long to bind or not for storage, or the threshold is invalid.
    pub fn from_buffer(
        gpu: &Gpu,
        buffer: &wgpu::Buffer,
        count: u32,
        threshold: f64,
        origin: DVec3,
    ) -> Result<Self> {
        check_whole(threshold, count as usize)?;
        room_for(gpu, count as usize)?;
        let most = gpu.binding_limit();
        let needed = u64::from(count.max(1)) * size_of::<GpuBall>() as u64;
        if !(needed..=most).contains(&buffer.size())
            || !buffer.usage().contains(BufferUsages::STORAGE)
        {
            return Err(Error::Invalid(format!(
                "{count} balls need a storage buffer of {needed} to {most} bytes"
            )));
        }
        let balls = Balls {
            buffer: buffer.clone(),
            count,
            origin,
            threshold,
            spheres: false,
        };
        Ok(Self::of(gpu, balls))
    }

    pub(super) fn of(gpu: &Gpu, balls: Balls) -> Self {
        Self {
            gpu: gpu.clone(),
            balls,
            borrowed: true,
            eye: None,
            light: None,
            layer: None,
            round: Stages::default(),
        }
    }

    /// Replaces all the balls, from the next submission on. A caller's buffer is let go, unchanged.
    ///
    /// # Errors
    /// If the device cannot bind that many.
    pub fn set_balls(&mut self, model: &Metaballs) -> Result<()> {
        let (balls, bytes) = (&mut self.balls, room_for(&self.gpu, model.balls().len())?);
        if std::mem::take(&mut self.borrowed) || balls.buffer.size() < bytes {
            balls.buffer = self.gpu.zeroed("balls", bytes, BufferUsages::empty());
        }
        // The origin stays while it is near enough, since moving it changes every ray a little.
        if let Some((middle, size)) = middle(model)
            && middle.distance(balls.origin) > 16.0 * size
        {
            balls.origin = middle;
        }
        let records = model
            .balls()
            .iter()
            .map(|ball| GpuBall::new(ball, balls.origin));
        let records: Vec<_> = records.collect();
        (self.gpu.queue()).write_buffer(&balls.buffer, 0, bytemuck::cast_slice(&records));
        (balls.count, balls.threshold) = (records.len() as u32, model.threshold());
        balls.spheres = model.balls().iter().all(|ball| ball.scale == DVec3::ONE);
        Ok(())
    }

    /// Records the binning of all balls and the casting of all rays.
    ///
    /// # Errors
    /// If the picture is too large for the device, or the contours' spacing is not positive.
    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        options: &CastOptions,
    ) -> Result<()> {
        self.recast(encoder, camera, options, &[])
    }

    /// As [`Self::cast`], but casts only where the `changed` balls are seen or throw a shadow.
    ///
    /// List every ball that differs since the last cast, both as it was and as it is, as
    /// [`Edited::changed`](super::Edited::changed) does. The result is then that of a whole cast, bit
    /// for bit, if the last was [finished](Self::finish). With an empty list, or another camera or options, everything is cast.
    ///
    /// # Errors
    /// As [`Self::cast`].
    pub fn recast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        options: &CastOptions,
        changed: &[Ball],
    ) -> Result<()> {
        let (gpu, balls) = (&self.gpu, &self.balls);
        let key = |balls: &Balls| (balls.origin, balls.threshold, balls.spheres);
        let partial = (1..=MAX_CHANGES).contains(&changed.len())
            && self.layer.as_ref().is_some_and(|last| {
                (&last.camera, &last.options) == (camera, options)
                    && matches!(&last.content, Content::Balls(last) if key(last) == key(balls))
            });
        // Single precision moves a ball by a little of its distance from the origin and the eye.
        let spheres = changed.iter().filter(|_| partial).map(|ball| {
            let far = ball.center.distance(camera.eye()) + ball.center.distance(balls.origin);
            seen_sphere(camera, ball.center, ball.reach() + 1e-6 * far)
        });
        let spheres: Vec<Vec4> = spheres.collect();
        let changes = gpu.table("changed balls", &spheres);

        let content = Content::Balls(balls.clone());
        let layer = Layer::new(gpu, &mut self.layer, content, camera, options, BAND_RAYS)?;
        let eye = Bins::fitting(&mut self.eye, gpu, balls.count);
        eye.fill(gpu, encoder, balls, camera, Lens::Eye, partial);
        let light = (options.shadows).then(|| Bins::fitting(&mut self.light, gpu, balls.count));
        light.inspect(|light| light.fill(gpu, encoder, balls, camera, Lens::Light, partial));

        let [mut first, mut round] = [(); 2].map(|()| Stages::default());
        let shape = ("SPHERES", balls.spheres.into());
        let [width, height] = camera.size().map(u64::from);
        let steps = allowance(gpu, width * height * u64::from(options.samples()));
        for band in &layer.bands {
            let share = steps * u64::from(band.rows) / height / STEPS_PER_UNIT;
            let job = layer.begin(gpu, encoder, band, spheres.len(), share as u32);
            let kernel = |source, entry, bins: &Bins, read, write| {
                let bindings = [
                    Uniform(&job),
                    Write(&band.samples),
                    Write(&band.queue),
                    Read(read),
                    Write(write),
                    Uniform(&bins.grid),
                    Read(&bins.lists),
                    Write(&band.starts),
                    Read(&bins.placed),
                    Read(&bins.extents),
                ];
                gpu.kernel(source, entry, &[shape], &bindings)
            };
            let source = wgsl!("kernels/metaball/choose.wgsl");
            let choose = || kernel(source, "choose", eye, &changes, &band.extras);
            let next_round = || kernel(source, "next_round", eye, &changes, &band.arguments);
            first.push(band.patches as usize, choose);
            first.push(1, next_round);
            round.push_indirect(&band.arguments, 0, choose());
            for stages in [&mut first, &mut round] {
                for (entry, bins) in [("from_eye", Some(eye)), ("from_light", light)] {
                    let Some(bins) = bins else { continue };
                    let source = wgsl!("kernels/metaball/cast.wgsl");
                    let rays = kernel(source, entry, bins, &bins.placed, &band.extras);
                    stages.push_indirect(&band.arguments, 0, rays);
                }
                stages.push(1, next_round);
            }
        }
        first.encode(encoder, "cast metaballs");
        (1..ROUNDS).for_each(|_| round.encode(encoder, "cast metaballs"));
        (self.layer, self.round) = (Some(layer), round);
        Ok(())
    }

    /// Waits for the submitted cast, completes it, and returns how many rays from the eye it took.
    ///
    /// A submission is kept short, so rays through hundreds of overlapping balls may be left to
    /// complete. Until then they show nothing.
    ///
    /// # Errors
    /// As [`Self::resume`].
    pub fn finish(&self) -> Result<u64> {
        loop {
            let counts = self.another_round()?;
            if counts.left == 0 {
                return Ok(counts.rays);
            }
        }
    }

    /// One step of [`Self::finish`], for showing progress. It waits for what was submitted, and
    /// returns the share of the rays that is done. If that is under 1, it submits some more.
    ///
    /// # Errors
    /// If the device fails, or some 130,000 balls (on lavapipe 60,000) lie at one depth in one tile.
    pub fn resume(&self) -> Result<f64> {
        let counts = self.another_round()?;
        Ok(1.0 - counts.left as f64 / (2 * counts.rays).max(1) as f64)
    }

    fn another_round(&self) -> Result<RayCounts> {
        let Some(layer) = &self.layer else {
            return Ok(RayCounts::default());
        };
        let counts = layer.read_counts(&self.gpu)?;
        if counts.is_stalled {
            return Err(Error::Limit(
                "too many balls lie at one depth within a few pixels: a ray can pass about \
                 130,000 there, or 60,000 on lavapipe"
                    .into(),
            ));
        }
        if counts.left > 0 {
            self.gpu.submit(|encoder| {
                layer.renew(encoder);
                self.round.encode(encoder, "cast metaballs");
            });
        }
        Ok(counts)
    }

    /// The last picture that was cast, if any was.
    pub fn layer(&self) -> Option<&Layer> {
        self.layer.as_ref()
    }
}

impl std::fmt::Debug for Caster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Caster({} balls)", self.balls.count)
    }
}

/// Where most of the balls are and how far they reach from there: medians, which strays do not move.
fn middle(model: &Metaballs) -> Option<(DVec3, f64)> {
    let balls = model.balls();
    let median = |value: &dyn Fn(&Ball) -> f64| {
        let mut values = Vec::from_iter(balls.iter().step_by(balls.len() / 256 + 1).map(value));
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied()
    };
    let [x, y, z] = [0, 1, 2].map(|axis| median(&|ball| ball.center[axis]));
    let middle = DVec3::new(x?, y?, z?);
    let size = median(&|ball| ball.center.distance(middle) + ball.reach())?;
    Some((middle, size))
}

/// The bytes of a buffer for `count` balls, with room for edits to add more.
fn room_for(gpu: &Gpu, count: usize) -> Result<u64> {
    let bytes = (count.next_power_of_two() * size_of::<GpuBall>()) as u64;
    if bytes > gpu.binding_limit() {
        return Err(Error::Limit(format!(
            "this device cannot bind {count} balls"
        )));
    }
    Ok(bytes)
}
