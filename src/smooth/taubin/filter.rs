//! The two factors of Taubin's filter, and what they do to each frequency.

use crate::{Error, Result};

/// Pairs of passes `v += λ Δv` and `v += μ Δv`, where `Δv` leads from a vertex to the mean of its
/// neighbours. A pair multiplies the frequency `k`, from 0 to 2, by `(1 - λk)(1 - μk)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filter {
    /// The factor that smooths and shrinks, above 0 and at most 1; 0.33 by default.
    pub lambda: f64,
    /// The factor that grows back, from -2 to 0. With 0 this is plain Laplacian smoothing.
    pub mu: f64,
    /// The number of pairs, at most [`Self::MAX_ITERATIONS`]; 20 by default.
    pub iterations: u32,
}

impl Default for Filter {
    fn default() -> Self {
        Self::with_pass_band(0.33, Self::PASS_BAND)
    }
}

impl Filter {
    /// The default pass band.
    pub const PASS_BAND: f64 = 0.1;

    /// The most pairs of passes.
    pub const MAX_ITERATIONS: u32 = 100_000;
    #[doc(hidden)]
    pub const MOST_ITERATIONS: u32 = Self::MAX_ITERATIONS;

    /// The filter that keeps frequencies up to `pass_band`, which is `1/λ + 1/μ`.
    pub fn with_pass_band(lambda: f64, pass_band: f64) -> Self {
        Self {
            lambda,
            mu: lambda / (pass_band * lambda - 1.0),
            iterations: 20,
        }
    }

    /// The most that all the pairs together magnify any frequency by. Near 1 is safe.
    pub fn gain(&self) -> f64 {
        let Self { lambda, mu, .. } = *self;
        let response = |k: f64| ((1.0 - lambda * k) * (1.0 - mu * k)).abs();
        let apex = if mu < 0.0 {
            0.5 / lambda + 0.5 / mu
        } else {
            0.0
        };
        let peak = response(apex.clamp(0.0, 2.0)).max(response(2.0)).max(1.0);
        peak.powf(f64::from(self.iterations))
    }

    /// Checks, before long work, that the filter can be run.
    ///
    /// # Errors
    /// If a value is out of range, or the [gain](Self::gain) is over 1e12.
    pub fn check(&self) -> Result<()> {
        let Self {
            lambda,
            mu,
            iterations,
        } = *self;
        let most = Self::MAX_ITERATIONS;
        Err(Error::Invalid(if !(lambda > 0.0 && lambda <= 1.0) {
            format!("lambda must be above 0 and at most 1, not {lambda}")
        } else if !(-2.0..=0.0).contains(&mu) {
            format!("mu must be from -2 to 0, not {mu}")
        } else if iterations > most {
            format!("there are at most {most} iterations, not {iterations}")
        } else if self.gain() > 1e12 {
            format!(
                "{iterations} iterations with lambda {lambda} and mu {mu:.4} would blow the mesh up; \
                 take fewer, a smaller lambda or a narrower pass band"
            )
        } else {
            return Ok(());
        }))
    }
}
