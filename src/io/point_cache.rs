//! Point caches: vertex positions for each frame.
