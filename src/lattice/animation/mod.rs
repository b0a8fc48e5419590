//! Deformation of lattice vertices ahead of rounding.
//!
//! A [`Rig`] is plain data: morph targets, a skin and keyframed clips. Sampling a clip gives a
//! [`Pose`], which is a few numbers for each joint and target.

mod clip;
mod rig;

pub use clip::{Clip, Interpolation, Keys, Track};
pub use rig::{Influence, Joint, JointId, MorphTarget, Pose, Rig, Skin, Transform};
