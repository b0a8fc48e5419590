//! The balls that are being fitted, and their field at many points.
//!
//! The model is centred and scaled so that its diagonal is 1.

use glam::{Mat3A, Vec3A, Vec4};

/// The field's value on the surface.
pub(super) const THRESHOLD: f32 = 0.5;

/// The points that share one list of balls. They follow a Morton curve, so they are close together.
const CLUSTER: usize = 24;

/// The clusters that share a longer list, which theirs are taken from.
const CLUSTERS_IN_GROUP: usize = 24;

/// An ellipsoid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ellipsoid {
    pub center: Vec3A,
    /// A rotation.
    pub axes: Mat3A,
    pub radii: Vec3A,
    pub density: f32,
    /// How cautiously it is corrected. It rises where steps have done harm.
    pub damping: f32,
}

impl Ellipsoid {
    pub fn sphere(center: Vec3A, radius: f32, density: f32) -> Self {
        Self {
            center,
            axes: Mat3A::IDENTITY,
            radii: Vec3A::splat(radius),
            density,
            damping: 0.03,
        }
    }

    /// The same after its unit space is strained by a symmetric matrix.
    pub fn strained(self, strain: Mat3A) -> Self {
        let unit_from_own = strain * Mat3A::from_diagonal(self.radii.recip().into());
        // One-sided Jacobi: turn pairs of axes until their images are at right angles.
        let [mut images, mut axes] =
            [unit_from_own, self.axes].map(|m| [m.x_axis, m.y_axis, m.z_axis]);
        for (i, j) in [(0, 1), (1, 2), (2, 0)].into_iter().cycle().take(12) {
            let apart = images[i].length_squared() - images[j].length_squared();
            let angle = (2.0 * images[i].dot(images[j])).atan2(apart.abs()) * apart.signum();
            let (sin, cos) = (angle / 2.0).sin_cos();
            for v in [&mut images, &mut axes] {
                (v[i], v[j]) = (cos * v[i] + sin * v[j], cos * v[j] - sin * v[i]);
            }
        }
        let x = axes[0].normalize();
        let y = axes[1].reject_from_normalized(x).normalize();
        Self {
            axes: Mat3A::from_cols(x, y, x.cross(y)),
            radii: images.map(Vec3A::length_recip).into(),
            ..self
        }
    }
}

/// A [`Ellipsoid`] that is ready to be evaluated.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    center: Vec3A,
    unit_from_model: Mat3A,
    /// The transpose, which takes gradients back.
    pub back: Mat3A,
    pub density: f32,
}

impl Lens {
    pub fn new(ellipsoid: &Ellipsoid) -> Self {
        let back = ellipsoid.axes * Mat3A::from_diagonal(ellipsoid.radii.recip().into());
        Self {
            center: ellipsoid.center,
            unit_from_model: back.transpose(),
            back,
            density: ellipsoid.density,
        }
    }

    #[inline(always)]
    pub fn unit(&self, point: Vec3A) -> Vec3A {
        self.unit_from_model * (point - self.center)
    }

    /// The gradient and the value of its field, at a point of its unit space.
    #[inline(always)]
    pub fn field(&self, unit: Vec3A) -> Vec4 {
        let [f, slope, _] = falloff(unit.length_squared());
        (self.back * unit * (2.0 * slope)).extend(f) * self.density
    }

    /// Whether it may reach into a box: the tangent plane that faces the box does not part them.
    #[inline(always)]
    fn may_reach(&self, center: Vec3A, half: Vec3A) -> bool {
        let unit = self.unit(center);
        unit.length_squared() <= unit.length() + (self.back * unit).abs().dot(half)
    }
}

/// A ball's field as a function of s = r² / R², and its first two derivatives.
#[inline(always)]
pub(super) fn falloff(s: f32) -> [f32; 3] {
    let t = if s < 1.0 { 1.0 - s } else { 0.0 };
    [
        t * t * (5.0 / 9.0 + 4.0 / 9.0 * t),
        t * (-10.0 / 9.0 - 12.0 / 9.0 * t),
        10.0 / 9.0 + 24.0 / 9.0 * t,
    ]
}

/// A place where the field is held to something.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub position: Vec3A,
    /// Outwards, if it is on the surface.
    pub normal: Vec3A,
    /// Zero on the surface. Elsewhere the field must be beyond the threshold by this much: above it
    /// if this is positive.
    pub margin: f32,
    /// What its squared residual counts for.
    pub weight: f32,
}

/// Puts probes in the order of a Morton curve.
pub(super) fn sort(probes: &mut [Probe]) {
    probes.sort_by_cached_key(|probe| {
        let cell = ((probe.position + 1.0) * 512.0).as_uvec3();
        let bits = (0..10_u32).map(|k| ((cell >> k) & 1_u32).dot(glam::uvec3(1, 2, 4)) << (3 * k));
        bits.sum::<u32>()
    });
}

/// A ball that reaches a probe, and where the probe is in its unit space.
pub(super) type Touch = (usize, Vec3A);

/// Calls `visit` with each probe, the field's gradient and value there, and the balls that reach it.
pub(super) fn scan(
    lenses: &[Lens],
    probes: &[Probe],
    mut visit: impl FnMut(&Probe, Vec4, &[Touch]),
) {
    let all = Vec::from_iter(0..lenses.len());
    let narrow = |from: &[usize], probes: &[Probe], to: &mut Vec<usize>| {
        let (mut low, mut high) = (Vec3A::MAX, Vec3A::MIN);
        for probe in probes {
            (low, high) = (low.min(probe.position), high.max(probe.position));
        }
        let (center, half) = ((low + high) / 2.0, (high - low) / 2.0);
        to.clear();
        for &ball in from {
            if lenses[ball].may_reach(center, half) {
                to.push(ball);
            }
        }
    };
    let (mut of_group, mut of_cluster) = (Vec::new(), Vec::new());
    let mut touches = vec![(0, Vec3A::ZERO); lenses.len()];
    for group in probes.chunks(CLUSTER * CLUSTERS_IN_GROUP) {
        narrow(&all, group, &mut of_group);
        for cluster in group.chunks(CLUSTER) {
            narrow(&of_group, cluster, &mut of_cluster);
            for probe in cluster {
                let (mut count, mut field) = (0, Vec4::ZERO);
                // Without a branch, which could not be predicted.
                for &ball in &of_cluster {
                    let unit = lenses[ball].unit(probe.position);
                    touches[count] = (ball, unit);
                    count += usize::from(unit.length_squared() < 1.0);
                }
                for &(ball, unit) in &touches[..count] {
                    field += lenses[ball].field(unit);
                }
                visit(probe, field, &touches[..count]);
            }
        }
    }
}

/// Probes are shared out in this many runs whatever the threads, so that sums repeat.
const RUNS: usize = 8;

pub(super) fn runs<T: Sync>(probes: &[T]) -> rayon::slice::Chunks<'_, T> {
    rayon::slice::ParallelSlice::par_chunks(probes, probes.len().div_ceil(RUNS).max(1))
}

/// The gradient and value of the field at each probe.
pub(super) fn fields(ellipsoids: &[Ellipsoid], probes: &[Probe]) -> Vec<Vec4> {
    use rayon::iter::ParallelIterator;
    let lenses = Vec::from_iter(ellipsoids.iter().map(Lens::new));
    let of_run = |run: &[Probe]| {
        let mut fields = Vec::with_capacity(run.len());
        scan(&lenses, run, |_, field, _| fields.push(field));
        fields
    };
    runs(probes).map(of_run).collect::<Vec<_>>().concat()
}
