//! Tests of `.mrl` and of inverse rounding.

mod damage;
pub mod models;
mod round_trip;
mod sizes;
mod unround;
