//! Deformation of lattice vertices ahead of rounding.
//!
//! A [`Rig`] is plain data: morph targets, a skin and keyframed clips. Sampling a [`Clip`] gives a
//! [`Pose`], which is a few numbers for each joint and target, and that is all that a frame
//! uploads. A [`Deformer`] then moves the vertices on the GPU:
//!
//! ```text
//! rest pose or PointCache -> morph targets -> skin -> Cage -> Surface::positions
//! ```

mod cage;
mod clip;
mod deformer;
mod point_cache;
mod rig;

pub use cage::Cage;
pub use clip::{Clip, Interpolation, Keys, Track};
pub use deformer::Deformer;
pub use point_cache::PointCache;
pub use rig::{Influence, Joint, JointId, MorphTarget, Pose, Rig, Skin, Transform};
