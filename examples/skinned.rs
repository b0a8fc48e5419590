//! A skinned animation: a stalk of 28 vertices, bent by three joints and then rounded.
//!
//!     cargo run --release --example skinned
//!
//! It writes the animated `skinned.png`. A frame uploads three matrices and nothing else.

use marume::camera::Camera;
use marume::deform::{Clip, Deformer, Influence, Joint, JointId, Keys, Rig, Track};
use marume::glam::{DAffine3, DQuat, DVec3, dvec3, vec4};
use marume::gpu::Gpu;
use marume::lattice::{Lattice, Surface, Uniform};
use marume::mesh::{Bounds, Material, Mesh, VertexId};
use marume::render::{Materials, Object, Overlay, Renderer, Scene};

const FRAMES: u32 = 36;
const RINGS: u32 = 7;

fn main() -> marume::Result<()> {
    let (lattice, rig) = (stalk()?, rig());
    let gpu = Gpu::new(&Default::default())?;
    let surface = Surface::new(&gpu, &lattice)?;
    let rest = lattice.mesh().positions();
    let deformer = Deformer::new(&gpu, rest, &rig, surface.positions(), surface.origin())?;
    let (smooth, faces) = (Uniform::new(&surface, 16)?, Uniform::new(&surface, 0)?);
    let edges = faces.outline();

    let camera = Camera::new(
        dvec3(3.0, 5.5, 11.0),
        DVec3::Y * 2.8,
        DVec3::Y,
        40.0,
        [480, 400],
    )?;
    let mut green = Material::default();
    green.color = vec4(0.36, 0.72, 0.42, 1.0);
    let materials = Materials::new(&gpu, &[green]);
    let mut object = Object::new(surface.origin(), smooth.draws());
    object.materials = Some(&materials);
    object
        .overlays
        .push(Overlay::new(&edges, [24, 92, 214, 255], 1.5));
    let mut scene = Scene::new(vec![object]);
    scene.floor = Bounds::around([dvec3(-4.0, 0.0, -1.0), dvec3(4.0, 6.0, 1.0)]);
    let mut renderer = Renderer::new(&gpu);

    let (clip, mut pose) = (&rig.clips[0], rig.rest_pose());
    let step = clip.duration() / f64::from(FRAMES);
    marume::io::png::write_animation("skinned.png", FRAMES, step, |frame| {
        clip.apply(f64::from(frame) * step, &mut pose)?;
        deformer.set_pose(&pose)?;
        gpu.submit(|encoder| {
            deformer.deform(encoder);
            surface.round(encoder);
            smooth.tessellate(encoder);
            faces.tessellate(encoder);
        });
        renderer.image(&scene, &camera)
    })?;
    println!("wrote skinned.png");
    Ok(())
}

/// Square rings one unit apart, closed at both ends.
fn stalk() -> marume::Result<Lattice> {
    let positions = (0..RINGS).flat_map(|ring| {
        let (y, half) = (f64::from(ring), 0.9 - 0.135 * f64::from(ring));
        [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)]
            .map(|(x, z)| dvec3(x * half, y, z * half))
    });
    let top = 4 * (RINGS - 1);
    let sides = (0..top).map(|a| {
        let b = a / 4 * 4 + (a + 1) % 4;
        [a, b, b + 4, a + 4]
    });
    let ends = [[3, 2, 1, 0], [top, top + 1, top + 2, top + 3]];
    Ok(Mesh::new(positions.collect(), sides.chain(ends))?.into())
}

/// A chain of joints at the heights 1, 3 and 5 that sways, each a little after the one below.
fn rig() -> Rig {
    let (mut rig, mut tracks) = (Rig::default(), Vec::new());
    for number in 0..3 {
        let mut joint = Joint::default();
        joint.parent = u32::checked_sub(number, 1).map(JointId);
        joint.rest.translation = DVec3::Y * if number == 0 { 1.0 } else { 2.0 };
        joint.inverse_bind = DAffine3::from_translation(DVec3::NEG_Y * f64::from(2 * number + 1));
        rig.skin.joints.push(joint);

        let keys = (0..=24).map(|key| {
            let seconds = f64::from(key) / 12.0;
            let phase = seconds * std::f64::consts::PI - 0.7 * f64::from(number);
            (seconds, DQuat::from_rotation_z(0.45 * phase.sin()))
        });
        tracks.push(Track::Rotation(JointId(number), Keys::linear(keys)));
    }
    // The lowest ring has no joint and stays. A ring at a joint is shared with the joint below.
    for vertex in 4..4 * RINGS {
        let ring = vertex / 4;
        for joint in [(ring - 1) / 2, (ring / 2).saturating_sub(1)] {
            let (vertex, joint) = (VertexId(vertex), JointId(joint));
            rig.skin.influences.push(Influence {
                vertex,
                joint,
                weight: 0.5,
            });
        }
    }
    rig.clips.push(Clip::new("sway", tracks));
    rig
}
