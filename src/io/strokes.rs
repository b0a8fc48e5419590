//! Pen strokes as JSON.
