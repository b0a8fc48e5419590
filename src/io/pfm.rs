//! Portable float maps, for pictures of distance.

use std::path::Path;

use super::write_atomically;
use crate::{Error, Result};

/// Writes one number a pixel, given top row first. The file is little-endian and, as the format
/// demands, holds the bottom row first.
///
/// # Errors
/// If there is not one value for each pixel, or the file cannot be written.
pub fn write(path: impl AsRef<Path>, [width, height]: [u32; 2], values: &[f32]) -> Result<()> {
    if values.is_empty() || values.len() as u64 != u64::from(width) * u64::from(height) {
        return Err(Error::Invalid(format!(
            "a picture of {width}x{height} cannot have {} values",
            values.len()
        )));
    }
    write_atomically(path, |out| {
        write!(out, "Pf\n{width} {height}\n-1.0\n")?;
        let mut bottom_up = values.rchunks(width as usize).flatten();
        bottom_up.try_for_each(|value| out.write_all(&value.to_le_bytes()))
    })
}
