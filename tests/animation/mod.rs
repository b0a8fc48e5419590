//! Tests of the deformers.
