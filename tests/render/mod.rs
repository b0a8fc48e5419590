//! Tests of `marume::render`.
