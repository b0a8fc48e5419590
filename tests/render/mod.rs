//! Tests of `marume::render` and `marume::camera`.

mod camera;
