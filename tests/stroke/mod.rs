//! Tests of strokes and cutting.
