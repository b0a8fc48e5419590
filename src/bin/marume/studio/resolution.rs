//! How finely to draw: coarser while something moves on a slow adapter, and in full once it rests.

use std::collections::HashMap;
use std::time::Duration;

/// The share of each side's pixels, and whether there are four samples to each.
const LEVELS: [(f64, bool); 6] = [
    (1.0, true),
    (1.0, false),
    (0.7, false),
    (0.5, false),
    (0.35, false),
    (0.25, false),
];

/// A moving frame that takes longer makes the next coarser. The other is under half of it, since
/// a level costs up to twice the next.
const SLOW: Duration = Duration::from_millis(55);
const FAST: Duration = Duration::from_millis(22);

/// What keeps the picture changing. Each has a level of its own, as their costs differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mover {
    Camera,
    Tool(usize),
    Clock,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    pub scale: f64,
    pub antialias: bool,
}

impl Quality {
    pub const FULL: Self = Self::at(0);

    const fn at(level: usize) -> Self {
        let (scale, antialias) = LEVELS[level];
        Self { scale, antialias }
    }
}

#[derive(Default)]
pub struct DynamicResolution {
    levels: HashMap<Mover, usize>,
    /// The level and the time of the last frame.
    last: (usize, Duration),
}

impl DynamicResolution {
    pub fn quality(&mut self, mover: Option<Mover>) -> Quality {
        Quality::at(self.level(mover))
    }

    /// Learns from a frame that was drawn as [`Self::quality`] said.
    pub fn record(&mut self, mover: Option<Mover>, time: Duration) {
        let level = self.level(mover);
        // The first frame at a level also allocates, compiles and casts what later ones keep.
        let is_typical = std::mem::replace(&mut self.last, (level, time)).0 == level;
        if let Some(mover) = mover.filter(|_| is_typical) {
            let finer = usize::from(time < FAST);
            // Nobody waits on an animation, so it may stutter sooner than blur.
            let coarsest = if mover == Mover::Clock {
                3
            } else {
                LEVELS.len()
            };
            let next = coarser(level, time).saturating_sub(finer);
            self.levels.insert(mover, next.min(coarsest));
        }
    }

    fn level(&mut self, mover: Option<Mover>) -> usize {
        let guess = coarser(self.last.0, self.last.1).min(3);
        mover.map_or(0, |mover| *self.levels.entry(mover).or_insert(guess))
    }
}

/// The level that should be fast enough, given a frame's time at `level`.
fn coarser(level: usize, time: Duration) -> usize {
    let halvings = time.div_duration_f64(SLOW).log2().ceil().max(0.0);
    (level + halvings as usize).min(LEVELS.len() - 1)
}
