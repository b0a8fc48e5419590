use marume::deform::{Cage, Deformer, Influence, Joint, JointId, MorphTarget, Rig, Transform};
use marume::glam::{DAffine3, DQuat, DVec3, dvec3};
use marume::gpu::Gpu;
use marume::mesh::{Bounds, VertexId};
use marume::wgpu::{self, BufferUsages};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::reference::{self, worst};
use crate::support::{cramped_gpu, gpu};

fn deformer(gpu: &Gpu, rest: &[DVec3], rig: &Rig, origin: DVec3) -> marume::Result<Deformer> {
    let target = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 12 * rest.len() as u64,
        usage: BufferUsages::STORAGE | BufferUsages::COPY_DST | BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    Deformer::new(gpu, rest, rig, &target, origin)
}

fn influence(vertex: u32, joint: u32, weight: f32) -> Influence {
    let (vertex, joint) = (VertexId(vertex), JointId(joint));
    Influence {
        vertex,
        joint,
        weight,
    }
}

struct Dice(TestRng);

impl Dice {
    fn new(seed: u8) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }

    fn below(&mut self, end: u32) -> u32 {
        self.0.next_u32() % end
    }

    fn number(&mut self) -> f64 {
        f64::from(self.0.next_u32() as i32) / f64::from(i32::MAX)
    }

    fn vector(&mut self) -> DVec3 {
        dvec3(self.number(), self.number(), self.number())
    }

    fn transform(&mut self) -> Transform {
        Transform {
            translation: self.vector() * 0.2,
            rotation: DQuat::from_scaled_axis(self.vector()) * 1.7,
            scale: self.vector() * 0.1 + 1.0,
        }
    }

    /// Three sparse targets and six joints around `origin`, with children before their parents.
    fn rig(&mut self, vertices: u32, origin: DVec3) -> Rig {
        let mut rig = Rig::default();
        for _ in 0..3 {
            let offsets = (0..vertices).map(|_| self.vector() * 0.1 * f64::from(self.below(2)));
            let mut target = MorphTarget::new("", offsets);
            target.weight = 2.0 * self.number();
            rig.morphs.push(target);
        }
        for i in 0..6 {
            let mut joint = Joint::default();
            joint.parent = (i < 5).then(|| JointId(i + 1 + self.below(5 - i)));
            joint.rest = self.transform();
            joint.rest.translation += origin * f64::from(joint.parent.is_none());
            joint.inverse_bind = DAffine3::from_translation(self.vector() * 0.2 - origin);
            rig.skin.joints.push(joint);
        }
        for _ in 0..3 * vertices {
            let weight = self.number().max(0.0) as f32;
            (rig.skin.influences).push(influence(self.below(vertices), self.below(6), weight));
        }
        rig
    }

    /// A cage whose outermost points stay, so that the map is continuous at the box.
    fn cage(&mut self, origin: DVec3) -> Cage {
        let (min, max) = (origin - dvec3(0.9, 0.6, 2.0), origin + dvec3(0.5, 1.5, 0.7));
        let cells = [(); 3].map(|()| 1 + self.below(3));
        let mut cage = Cage::new(Bounds { min, max }, cells).unwrap();
        for _ in 0..60 {
            let index = cells.map(|cells| 1 + self.below(3 * cells - 1));
            cage.move_point(index, self.vector() * 0.3).unwrap();
        }
        cage
    }
}

/// Compares the chain with the reference; `stages` has a bit each for morphs, skin and cage.
fn check_chain(gpu: &Gpu, seed: u8, vertices: u32, origin: DVec3, stages: u8) {
    let mut dice = Dice::new(seed);
    let rest: Vec<_> = (0..vertices).map(|_| origin + dice.vector()).collect();
    let mut rig = dice.rig(vertices, origin);
    rig.morphs.retain(|_| stages & 1 != 0);
    rig.skin.influences.retain(|_| stages & 2 != 0);
    let cage = (stages & 4 != 0).then(|| dice.cage(origin));
    let mut deformer = deformer(gpu, &rest, &rig, origin).unwrap();
    deformer.set_cage(cage.as_ref()).unwrap();
    let mut pose = rig.rest_pose();
    for _ in 0..2 {
        let expected = reference::deform(&rest, &rig, &pose, cage.as_ref());
        let error = worst(&deformer.read_positions().unwrap(), &expected);
        assert!(error < 5e-6, "seed {seed}, stages {stages}: {error}");
        assert_eq!(worst(&expected, &rest) > 0.01, stages != 0);
        pose.joints[2] = dice.transform();
        pose.weights.reverse();
        deformer.set_pose(&pose).unwrap();
    }
}

#[test]
fn each_deformer_and_every_chain_of_them_matches_the_reference_near_and_far() {
    for seed in 0..24 {
        let origin = dvec3(1e7, -3e6, 5e5) * f64::from(seed / 8 % 2);
        check_chain(gpu(), seed, 300, origin, seed % 8);
    }
}

#[test]
fn rows_above_one_binding_are_split() {
    check_chain(&cramped_gpu(1 << 14), 1, 1300, DVec3::ZERO, 7);
}

#[test]
fn three_million_vertices_with_morphs_above_one_binding_fit_the_default_limits() {
    let rest = Vec::from_iter((0..3_000_000).map(|i| DVec3::splat(f64::from(i) / 3e6)));
    let mut rig = Rig::default();
    for axis in DVec3::AXES {
        let mut target = MorphTarget::new("", rest.iter().map(|p| axis * (1.0 + p.x)));
        target.weight = 0.5;
        rig.morphs.push(target);
    }
    let found = deformer(gpu(), &rest, &rig, DVec3::ZERO)
        .unwrap()
        .read_positions();
    let expected: Vec<_> = rest.iter().map(|p| p * 1.5 + 0.5).collect();
    assert!(worst(&found.unwrap(), &expected) < 1e-6);
}

#[test]
fn a_vertex_between_a_still_and_a_turned_joint_goes_to_the_middle_of_the_chord() {
    let mut rig = Rig::default();
    rig.skin.joints = vec![Joint::default(); 2];
    rig.skin.joints[1].rest.rotation = DQuat::from_rotation_z(std::f64::consts::FRAC_PI_2);
    rig.skin.influences = vec![
        influence(0, 0, 3.0),
        influence(0, 1, 3.0),
        influence(1, 1, 0.0),
    ];
    let found = deformer(gpu(), &[DVec3::X; 2], &rig, DVec3::ZERO)
        .unwrap()
        .read_positions();
    assert!(worst(&found.unwrap(), &[dvec3(0.5, 0.5, 0.0), DVec3::X]) < 1e-7);
}

#[test]
fn a_cage_carries_the_corners_of_its_box_and_nothing_outside() {
    // None of these numbers is exact in single precision.
    let (min, max) = (dvec3(-0.1, 0.3, 0.7), dvec3(0.9, 1.1, 1.3));
    let mut cage = Cage::new(Bounds { min, max }, [1, 2, 1]).unwrap();
    cage.move_point([0, 0, 0], DVec3::X).unwrap();
    cage.move_point([3, 6, 3], DVec3::Y).unwrap();
    let rest = [
        min,
        max,
        max + 1e-5,
        min + (max - min) * dvec3(0.5, 0.25, 0.5),
    ];
    let mut deformer = deformer(gpu(), &rest, &Rig::default(), DVec3::ZERO).unwrap();
    deformer.set_cage(Some(&cage)).unwrap();
    deformer.set_cage_amount(0.5).unwrap();
    let moves = [DVec3::X, DVec3::Y, DVec3::ZERO, DVec3::X / 512.0];
    let expected: Vec<_> = rest.iter().zip(moves).map(|(p, d)| p + d * 0.5).collect();
    assert!(worst(&deformer.read_positions().unwrap(), &expected) < 1e-6);
    deformer.set_cage(None).unwrap();
    assert!(worst(&deformer.read_positions().unwrap(), &rest) < 1e-6);
}

#[test]
fn a_bad_rig_is_refused_with_its_fault() {
    type Damage = fn(&mut Rig);
    let cases: [(Damage, &str); 9] = [
        (
            |r| r.morphs[1].offsets.reverse(),
            "morph target 1: its vertices are not in",
        ),
        (
            |r| r.morphs[0].offsets.push((VertexId(20), DVec3::X)),
            "vertex 20 of only 20",
        ),
        (|r| r.morphs[2].weight = f64::NAN, "weight is not finite"),
        (
            |r| r.skin.joints[5].parent = Some(JointId(4)),
            "its own ancestor",
        ),
        (
            |r| r.skin.joints[3].parent = Some(JointId(6)),
            "joint 3: its parent",
        ),
        (
            |r| r.skin.joints[0].rest.rotation *= 0.0,
            "rotation is zero",
        ),
        (
            |r| r.skin.influences.push(influence(20, 0, 1.0)),
            "only 20 vertices",
        ),
        (
            |r| r.skin.influences.push(influence(0, 6, 1.0)),
            "only 6 joints",
        ),
        (
            |r| r.skin.influences.push(influence(0, 0, -1.0)),
            "weight -1",
        ),
    ];
    for (damage, cause) in cases {
        let mut rig = Dice::new(0).rig(20, DVec3::ZERO);
        damage(&mut rig);
        let error = deformer(gpu(), &[DVec3::ZERO; 20], &rig, DVec3::ZERO).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_refused_change_leaves_the_deformer_as_it_was() {
    let (rig, rest) = (Dice::new(0).rig(20, DVec3::ZERO), [DVec3::ONE; 20]);
    let deformer = deformer(gpu(), &rest, &rig, DVec3::ZERO).unwrap();
    let before = deformer.read_positions().unwrap();
    let mut pose = rig.rest_pose();
    pose.weights[0] = 5.0;
    pose.joints[5].translation.x = 1e300;
    assert!(deformer.set_pose(&pose).is_err());
    assert!(deformer.set_pose(&Default::default()).is_err());
    assert!(deformer.set_rest(&rest[1..]).is_err());
    assert!(deformer.set_rest(&[DVec3::NAN; 20]).is_err());
    assert_eq!(deformer.read_positions().unwrap(), before);
}

#[test]
fn a_chain_of_a_hundred_thousand_joints_needs_no_deep_stack() {
    let mut rig = Rig::default();
    rig.skin.joints = vec![Joint::default(); 100_000];
    for (i, joint) in (1..100_000).zip(&mut rig.skin.joints) {
        (joint.parent, joint.rest.translation) = (Some(JointId(i)), DVec3::X);
    }
    rig.skin.influences = vec![influence(0, 0, 1.0)];
    let found = deformer(gpu(), &[DVec3::X], &rig, DVec3::ZERO)
        .unwrap()
        .read_positions();
    assert_eq!(found.unwrap(), [DVec3::X * 100_000.0]);
}
