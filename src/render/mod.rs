//! One frame from a set of models, to a window or an image.
