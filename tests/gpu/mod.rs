//! Tests of `marume::gpu`: what real adapters do and software ones do not.

mod as_hardware;
#[cfg(target_os = "linux")]
mod faults;
// Compiled here only to be linted.
#[cfg(all(target_os = "linux", clippy))]
mod faulty_driver;
mod opening;
