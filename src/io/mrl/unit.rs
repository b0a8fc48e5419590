//! The unit of length, from version 2 on.

use super::Stream;
use super::coder::Coded;
use crate::Unit;

impl Stream<'_, '_> {
    pub fn unit(&mut self, given: Option<Unit>) -> Coded<Option<Unit>> {
        if self.version < 2 || !self.coder.flag(given.is_some()) {
            return Ok(None);
        }
        let index = Unit::ALL.iter().position(|&unit| Some(unit) == given);
        let index = (self.coder).index(index.unwrap_or(0), Unit::ALL.len(), "the unit")?;
        Ok(Some(Unit::ALL[index]))
    }
}
