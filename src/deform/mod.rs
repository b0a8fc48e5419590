//! Deformation and animation of every kind of model.
//!
//! A [`Rig`] is plain data: morph targets, a skin and keyframed clips. Sampling a [`Clip`] gives a
//! [`Pose`], which is a few numbers for each joint and target, and that is all that a frame
//! uploads. A [`Deformer`] then moves the vertices on the GPU, ahead of rounding:
//!
//! ```text
//! rest pose or PointCache -> morph targets -> skin -> Cage -> Surface::positions
//! ```
//!
//! A [`Motion`] is all of that for one model. [`ffd`] bends volumes and metaballs by the same cages.

mod cage;
mod clip;
mod deformer;
pub mod ffd;
mod motion;
mod nodes;
mod point_cache;
mod retarget;
mod rig;
pub mod sample;
mod skinning;
mod surface;
mod transform;

pub use cage::Cage;
pub use clip::{Clip, Interpolation, Keys, Track};
pub use deformer::Deformer;
pub use motion::Motion;
pub(crate) use motion::sample_times;
pub use nodes::{Node, NodeId, Nodes};
pub use point_cache::PointCache;
pub use rig::{Influence, Joint, JointId, MorphTarget, Pose, Rig, Skin};
pub(crate) use skinning::Weights;
pub(crate) use surface::surface_rig;
pub use transform::Transform;
