use std::collections::BTreeSet;

use marume::deform::sample;

use super::reference;

#[test]
fn the_sample_is_closed_and_has_triangles_quads_and_pentagons() {
    let (lattice, _) = sample::octopus();
    let mesh = lattice.mesh();
    assert_eq!(
        BTreeSet::from_iter(mesh.faces().map(<[_]>::len)),
        [3, 4, 5].into()
    );
    let sides = mesh
        .faces()
        .flat_map(|f| (0..f.len()).map(|i| (f[i], f[(i + 1) % f.len()])));
    let sides: BTreeSet<_> = sides.collect();
    assert_eq!(sides.len(), mesh.corners().len());
    assert!(sides.iter().all(|&(a, b)| sides.contains(&(b, a))));
}

#[test]
fn the_sample_rests_as_modelled_and_its_clip_moves_it_and_loops() {
    let (lattice, rig) = sample::octopus();
    let rest = lattice.mesh().positions();
    rig.validate(rest.len()).unwrap();
    let at = |loops: Option<f64>| {
        let (clip, mut pose) = (&rig.clips[0], rig.rest_pose());
        loops.inspect(|loops| clip.apply(loops * clip.duration(), &mut pose).unwrap());
        reference::deform(rest, &rig, &pose, None)
    };
    assert!(reference::worst(&at(None), rest) < 1e-12);
    assert!(reference::worst(&at(Some(0.0)), &at(Some(1.0))) < 1e-12);
    assert!(reference::worst(&at(Some(0.0)), &at(Some(0.25))) > 0.3);
}
