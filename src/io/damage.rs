//! The slips in a file that cost a face or a part of it, and not the whole.

use super::source::{Fault, Parsed, Source};
use crate::ErrorKind;

/// How many faults a warning spells out.
const MAX_SHOWN: usize = 3;

/// A count of faces that is too high by more than this is no slip: the file was cut short.
const MAX_MISCOUNT: usize = 3;

/// What a reader stepped over. It becomes one warning or, if nothing else is left, the error.
#[derive(Clone, Default)]
pub(super) struct Damage {
    shown: Vec<Fault>,
    /// Those beyond `shown`.
    more: usize,
    /// The faces that were lost.
    pub faces: usize,
    /// The shapes, primitives or objects that were lost, whose faces cannot be counted.
    parts: usize,
    is_truncated: bool,
}

impl Damage {
    pub fn is_empty(&self) -> bool {
        self.shown.is_empty()
    }

    #[cold]
    pub fn note(&mut self, fault: Fault) {
        if self.shown.contains(&fault) {
        } else if self.shown.len() < MAX_SHOWN {
            self.shown.push(fault);
        } else {
            self.more += 1;
        }
    }

    /// The value, or else its fault is noted.
    #[inline]
    pub fn ok<T>(&mut self, outcome: Parsed<T>) -> Option<T> {
        outcome.map_err(|fault| self.note(fault)).ok()
    }

    /// As [`Self::ok`], but a limit still ends the reading.
    pub fn optional<T>(&mut self, outcome: Parsed<T>) -> Parsed<Option<T>> {
        match outcome {
            Err(fault) if fault.kind() == ErrorKind::Limit => Err(fault),
            outcome => Ok(self.ok(outcome)),
        }
    }

    /// As [`Self::optional`], for a whole part of the scene.
    pub fn part<T>(&mut self, outcome: Parsed<T>) -> Parsed<Option<T>> {
        self.parts += usize::from(outcome.is_err());
        self.optional(outcome)
    }

    pub fn lose_face(&mut self, fault: Fault) {
        self.faces += 1;
        self.note(fault);
    }

    /// Notes that the file ends, at a place that `at` names, after `found` of `declared` faces.
    pub fn end_early(&mut self, found: usize, declared: usize, at: impl FnOnce(String) -> Fault) {
        self.faces += declared - found;
        self.is_truncated |= declared - found > MAX_MISCOUNT;
        let cause = format!(
            "the header declares {declared} faces, but the file ends after {found}, so it may have been cut short"
        );
        self.shown.insert(0, at(cause));
    }

    pub fn add(&mut self, other: &Self) {
        other
            .shown
            .iter()
            .for_each(|fault| self.note(fault.clone()));
        self.more += other.more;
        self.faces += other.faces;
        self.parts += other.parts;
        self.is_truncated |= other.is_truncated;
    }

    /// Warns of it all, given how many faces and sound vertices are left.
    pub fn report(self, faces: usize, vertices: usize, source: &mut Source) -> Parsed<()> {
        let Some(first) = self.shown.first() else {
            return Ok(());
        };
        if self.is_truncated || faces == 0 && (vertices == 0 || self.faces + self.parts > 0) {
            return Err(first.clone());
        }
        let of_faces = format!("{} of {} faces", self.faces, faces + self.faces);
        let of_parts = format!("{} of the scene's parts", self.parts);
        let lost = match (self.faces, self.parts) {
            (0, 0) => "no face was lost".to_owned(),
            (_, 0) => format!("{of_faces} were skipped"),
            (0, _) => format!("{of_parts} could not be read"),
            _ => format!("{of_faces} and {of_parts} were skipped"),
        };
        let mut causes = Vec::from_iter(self.shown.iter().map(Fault::to_string));
        causes.extend((self.more > 0).then(|| format!("and {} more", self.more)));
        let warning = format!("the file is damaged, and {lost}: {}", causes.join("; "));
        // It comes first, and past the limit on warnings.
        source.warnings.insert(0, warning);
        Ok(())
    }
}
