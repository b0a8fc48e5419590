//! Tests of `marume::mesh`.

mod repair;
