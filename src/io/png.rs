//! PNG images.
