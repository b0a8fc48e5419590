//! PLY, the Stanford polygon format: text or binary of either byte order.

mod header;
mod read;
mod values;
mod write;

pub(super) use read::read;
pub(super) use write::write;
