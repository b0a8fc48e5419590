//! Tests of `marume::mesh`.
