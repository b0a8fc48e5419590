//! A bounding volume hierarchy over faces.
