//! Pen strokes on meshes: feature lines and cuts.
