//! Tests of `marume::io`.
