//! Quantisation: real values as points of a grid, with exact corrections where that is not enough.

use super::coder::{Coded, Coder, Name, Real};

use super::guess::{Layout, Value};
use super::mirror::Mirror;
use super::predict::{self, Channel, TOP};

/// A value with up to four components; the rest are zero.
pub(super) type Reals = [f64; 4];

/// The farthest that a grid may start from zero, in steps, for its points to be exact floats.
const FARTHEST: f64 = (1_u64 << 52) as f64;

/// The steps across the grid under values that are exact on no decimal one. Finer would be noise.
const STEPS_UNDER_EXACT: f64 = 65_535.0;

/// How closely the writer keeps some values.
#[derive(Clone, Copy)]
pub(super) enum Precision {
    Exact,
    /// Grid steps in a unit. It is exact if no grid can have them.
    Scale(f64),
}

impl Precision {
    /// At least `steps` across `size`.
    pub fn steps(steps: f64, size: f64) -> Self {
        // Rounded up to a short mantissa, which is cheaper to store.
        let dropped = (1 << 44) - 1;
        Self::Scale(f64::from_bits(
            ((steps / size).to_bits() + dropped) & !dropped,
        ))
    }
}

/// `value` with `bits` significant bits, or as it is if that would overflow.
pub(super) fn shortened(value: f64, bits: u32) -> f64 {
    let half = 1 << (52 - bits);
    let short = f64::from_bits((value.to_bits() + half) & !(2 * half - 1));
    if short.is_normal() && (short as f32).is_finite() {
        short
    } else {
        value
    }
}

/// The point `q` stands for `(origin + q) / scale`, so zero is always on the grid.
#[derive(Default)]
struct Grid {
    scale: f64,
    origin: Value,
    /// How far a value may be from its point without a correction; negative if it must be exact.
    slack: f64,
}

impl Grid {
    /// `used` are the values that must be on the grid; strays far from them get corrections.
    fn new(all: &[Reals], used: &[Reals], precision: Precision) -> Self {
        let low = |values: &[Reals], k: usize| values.iter().map(|v| v[k]).fold(f64::MAX, f64::min);
        let high = |k: usize| used.iter().map(|v| v[k]).fold(f64::MIN, f64::max);
        let size = (0..4).map(|k| high(k) - low(used, k)).fold(0.0, f64::max);
        let farthest = used
            .as_flattened()
            .iter()
            .fold(0.0, |far, x| x.abs().max(far));
        let fits = |&scale: &f64| {
            scale.is_normal()
                && size * scale < TOP as f64 - 2.0
                && farthest * scale < FARTHEST / 2.0
        };
        // Numbers read from text are mostly exact on one of these.
        let mut decimals = (0..12)
            .map(|digits| 10_u64.pow(digits) as f64)
            .take_while(fits);
        let inexact = |values: &[Reals], scale: f64| {
            let misses = |&&x: &&f64| {
                let near = (x * scale).round() / scale;
                near != x && f64::from(near as f32) != x
            };
            values.as_flattened().iter().filter(misses).count()
        };
        let (scale, slack) = match precision {
            Precision::Scale(scale) if fits(&scale) => {
                // Values that all lie on a coarser decimal grid are cheaper there, and exact.
                let coarser = decimals
                    .take_while(|&coarser| coarser < scale)
                    .find(|&c| inexact(all, c) == 0);
                (coarser.unwrap_or(scale), 0.501 / scale)
            }
            _ => {
                let holds = |&scale: &f64| 10 * inexact(used, scale) <= used.len();
                let coarse = Some(STEPS_UNDER_EXACT / size).filter(fits);
                (decimals.find(holds).or(coarse).unwrap_or(1.0), -1.0)
            }
        };
        let origin = std::array::from_fn(|k| {
            let spare = ((TOP as f64 - 2.0 - size * scale) / 2.0).max(0.0);
            let start = (low(all, k) * scale).max(low(used, k) * scale - spare);
            start.round().clamp(-FARTHEST / 2.0, FARTHEST / 2.0) as i64
        });
        Self {
            scale,
            origin,
            slack,
        }
    }

    fn point(&self, value: &Reals) -> Value {
        let steps = |k: usize| (value[k] * self.scale).round() - self.origin[k] as f64;
        std::array::from_fn(|k| (steps(k) as i64).clamp(0, TOP))
    }

    fn real(&self, point: &Value, k: usize) -> f64 {
        (self.origin[k] + point[k]) as f64 / self.scale
    }
}

/// Codes the values of a layout.
pub(super) fn code(
    coder: &mut Coder<'_>,
    channel: Channel,
    layout: &Layout<'_>,
    given: &[Reals],
    precision: Precision,
) -> Coded<Vec<Reals>> {
    let count = coder.spend(layout.count() as u64, "values")?;
    let (width, mut grid) = (channel.width(), Grid::default());
    if !given.is_empty() {
        let used = if layout.used() > 0 {
            layout.used()
        } else {
            count
        };
        grid = Grid::new(given, &given[..used], precision);
    }
    grid.scale = coder.float(Real::Other, if count == 0 { 1.0 } else { grid.scale });
    for k in 0..width {
        grid.origin[k] = coder.signed(Name::Count, 1, grid.origin[k]);
    }
    if !(grid.scale > 0.0
        && grid
            .origin
            .iter()
            .all(|o| o.unsigned_abs() < FARTHEST as u64))
    {
        return Err("a grid's scale or origin is out of range".into());
    }
    let points: Vec<_> = given.iter().map(|value| grid.point(value)).collect();
    let mirror = match channel {
        Channel::Positions => Mirror::code(coder, layout.faces, &points, grid.origin)?,
        _ => None,
    };
    let points = predict::code(coder, channel, layout, &points, mirror)?;
    let real = |point| std::array::from_fn(|k| if k < width { grid.real(point, k) } else { 0.0 });
    let mut values: Vec<Reals> = points.iter().map(real).collect();

    let close = |a: f64, b: f64| a.to_bits() == b.to_bits() || (a - b).abs() <= grid.slack;
    let pairs = given.as_flattened().iter().zip(values.as_flattened());
    let corrections = if pairs.into_iter().all(|(&a, &b)| close(a, b)) {
        0
    } else if given
        .as_flattened()
        .iter()
        .all(|&x| f64::from(x as f32) == x)
    {
        1
    } else {
        2
    };
    let corrections = coder.index(corrections, 3, "the kind of corrections")?;
    for (i, value) in values.iter_mut().enumerate().filter(|_| corrections > 0) {
        for (k, x) in value[..width].iter_mut().enumerate() {
            let wanted = given
                .get(i)
                .map(|v| v[k])
                .filter(|&wanted| !close(wanted, *x));
            let (context, wanted) = (channel as usize, wanted.unwrap_or(*x));
            *x = if corrections == 1 {
                let from = (*x as f32).to_bits();
                let step = (wanted as f32).to_bits().wrapping_sub(from) as i32;
                let step = coder.signed(Name::Fix, context, step.into());
                f32::from_bits(from.wrapping_add(step as u32)).into()
            } else {
                let step = wanted.to_bits().wrapping_sub(x.to_bits()) as i64;
                let step = coder.signed(Name::Fix, context, step);
                f64::from_bits(x.to_bits().wrapping_add(step as u64))
            };
        }
    }
    Ok(values)
}
