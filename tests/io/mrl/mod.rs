//! Tests of `.mrl`.

mod damage;
pub mod models;
mod round_trip;
mod sizes;
