//! Wavelets and designs against their dense f64 twins.

use marume::Watch;
use marume::glam::DVec3;
use marume::mesh::{FaceId, Mesh, VertexId};
use marume::smooth::{Constraint, Design, Place, Plan, Split, Wavelets, sample};

use super::reference::{self, analyzed, laplacian, uniform};
use super::shapes::*;
use crate::support::{enclosed, gpu};

fn vertex(index: u32) -> Place {
    Place::Vertex(VertexId(index))
}

fn face(index: u32, weights: &[f64]) -> Place {
    let (face, weights) = (FaceId(index), weights.to_vec());
    Place::Face { face, weights }
}

fn plan(base: &Mesh, levels: u32, constraints: &[Constraint]) -> Plan {
    let mut plan = Plan::new(base);
    (plan.levels, plan.constraints) = (levels, constraints.to_vec());
    plan
}

fn solved(plan: &Plan) -> Design {
    Design::new(gpu(), plan.clone(), Watch::NONE).unwrap()
}

fn refusal(plan: Plan) -> String {
    Design::new(gpu(), plan, Watch::NONE)
        .unwrap_err()
        .to_string()
}

/// A prism on a pentagon.
fn prism() -> Mesh {
    let ring = spindle(5);
    let at = |i: usize| ring.positions()[i % 5] + DVec3::Z * (i / 5) as f64;
    let walls = (0..5).map(|i| vec![i, (i + 1) % 5, 5 + (i + 1) % 5, 5 + i]);
    let faces = walls.chain([vec![4, 3, 2, 1, 0], vec![5_u32, 6, 7, 8, 9]]);
    Mesh::new((0..10).map(at).collect(), faces).unwrap()
}

#[test]
fn analysis_matches_the_dense_filters_and_synthesis_takes_it_back() {
    let mut plans =
        [icosahedron(), spindle(3), prism(), sheet(3, 0.1)].map(|base| plan(&base, 2, &[]));
    (plans[1].split, plans[1].levels) = (Split::Quads, 3);
    for plan in plans {
        let levels = reference::levels(&plan);
        let wavelets =
            Wavelets::new(gpu(), &levels[0].mesh, plan.split, plan.levels, Watch::NONE).unwrap();
        let (flat, expected) = (
            wavelets.flat(plan.levels).unwrap(),
            &levels.last().unwrap().mesh,
        );
        assert_eq!(flat.corners(), expected.corners());
        assert!(farthest(flat.positions(), expected.positions()) < 1e-12);

        let rough = moved(flat, |i, p| p + 0.3 * noise(i));
        let mut parts = wavelets.analyze(rough.positions()).unwrap();
        for level in (0..levels.len()).rev() {
            let expected = analyzed(&levels, rough.positions(), level);
            let gap = farthest(&wavelets.synthesize(&parts).unwrap(), &expected);
            assert!(gap < 1e-6 * diagonal(&rough), "level {level}: {gap}");
            parts.details.pop();
        }
        // What lies flat on the base has no details.
        let parts = wavelets.analyze(flat.positions()).unwrap();
        assert!(parts.details.iter().flatten().all(|d| d.length() < 1e-6));
        assert!(wavelets.analyze(&flat.positions()[1..]).is_err());
    }
}

#[test]
fn a_design_matches_the_papers_equations() {
    let on_triangle = face(17, &[0.2, 0.3, 0.5]);
    for (base, levels, inner) in [
        (spindle(4), 3, on_triangle),
        (cube(), 2, face(9, &[0.1, 0.2, 0.3, 0.4])),
    ] {
        let constraints = [
            Constraint::point(levels, vertex(40), DVec3::new(0.9, 0.5, 0.4)),
            Constraint::point(0, vertex(0), DVec3::new(1.5, 0.0, 0.0)),
            Constraint::point(1, inner, DVec3::new(-0.5, 0.7, 0.4)),
            Constraint::tangent(1, vertex(1), vertex(10), DVec3::new(0.2, -0.4, 0.4)),
            Constraint::point(2, vertex(0), DVec3::new(1.3, 0.1, 0.0)),
        ];
        let mut plan = plan(&base, levels, &constraints);
        plan.gamma = DVec3::new(0.5, 2.0, 30.0);
        let (levels, mut design) = (reference::levels(&plan), solved(&plan));
        for _ in 0..2 {
            let (result, expected) = (
                design.mesh().unwrap(),
                reference::design(design.plan(), &levels),
            );
            let gap = farthest(result.positions(), &expected) / diagonal(&result);
            assert!(gap < 1e-5, "{gap:e}");
            design.set_target(2, DVec3::new(-0.2, 0.9, 0.1)).unwrap();
            design.set_gamma(DVec3::new(8.0, 1.0, 0.1)).unwrap();
            design.solve(Watch::NONE).unwrap();
        }
        assert_eq!(
            design.mesh().unwrap(),
            solved(design.plan()).mesh().unwrap()
        );
    }
}

/// Fifty points on an icosahedron, spread over all levels up to `finest`.
fn fifty(finest: u32) -> Plan {
    let flats =
        Wavelets::new(gpu(), &icosahedron(), Split::Triangles, finest, Watch::NONE).unwrap();
    let point = |i: u32| {
        let (level, nth) = (i % (finest + 1), i / (finest + 1));
        let flat = flats.flat(level).unwrap().positions();
        let index = nth * (flat.len() as u32 / 13).max(1) % flat.len() as u32;
        let target = flat[index as usize] + 0.1 * noise(i as usize);
        Constraint::point(level, vertex(index), target)
    };
    plan(&icosahedron(), finest, &Vec::from_iter((1..=50).map(point)))
}

#[test]
fn every_levels_constraints_hold_through_the_analysis_filters() {
    let mut plan = fifty(3);
    let levels = reference::levels(&plan);
    for gamma in [0.0, 0.5, 16.0] {
        plan.gamma = DVec3::splat(gamma);
        let result = solved(&plan).mesh().unwrap();
        for constraint in &plan.constraints {
            let marume::smooth::Demand::Point { place, target } = &constraint.demand else {
                unreachable!()
            };
            let level = constraint.level as usize;
            let row = vec![reference::row(&levels[level].mesh, place)];
            let found = reference::apply(&row, &analyzed(&levels, result.positions(), level));
            assert!(found[0].distance(*target) < 1e-6 * diagonal(&result));
        }
    }
}

#[test]
fn level_seven_works() {
    let design = solved(&fifty(7));
    let result = design.mesh().unwrap();
    assert_eq!(result.positions().len(), 163_842);
    let worst = design.misses().unwrap().into_iter().fold(0.0, f64::max);
    assert!(worst < 1e-6 * diagonal(&result), "{worst:e}");
}

#[test]
fn a_curve_along_edges_is_the_least_squares_fit() {
    // On level 1 of the sheet, 0 - 9 - 1 is a side of a face. The target rises to 1 halfway to 9.
    let base = sheet(3, 0.0);
    let at = |x: f64, z: f64| DVec3::new(x, 0.0, z);
    let flats = Wavelets::new(gpu(), &base, Split::Quads, 1, Watch::NONE).unwrap();
    assert_eq!(
        flats.flat(1).unwrap().face(FaceId(0))[..2],
        [VertexId(0), VertexId(9)]
    );
    let halfway = face(0, &[1.0, 1.0, 0.0, 0.0]);
    let points = vec![
        (vertex(0), at(0.0, 0.0)),
        (halfway, at(0.25, 1.0)),
        (vertex(9), at(0.5, 0.0)),
        (vertex(1), at(1.0, 0.0)),
    ];
    let design = solved(&plan(&base, 3, &[Constraint::curve(1, points, false)]));
    // The normal equations are [2 1 0; 1 4 1; 0 1 2] z / 6 = [1/4, 1/4, 0].
    let level = design.positions(1).unwrap();
    let expected = [at(0.0, 0.625), at(0.5, 0.25), at(1.0, -0.125)];
    assert!(farthest(&[0, 9, 1].map(|v| level[v]), &expected) < 1e-5);

    // Between far places the curve takes the shortest edges, and its target is spread along them.
    let ends = vec![
        (vertex(3), DVec3::new(0.0, 1.0, 1.0)),
        (vertex(5), DVec3::new(2.0, 1.0, 3.0)),
    ];
    let design = solved(&plan(&base, 2, &[Constraint::curve(2, ends, false)]));
    let flat = design.wavelets().flat(2).unwrap().positions().iter();
    let along: Vec<_> = flat
        .zip(design.positions(2).unwrap())
        .filter(|(p, _)| p.y == 1.0)
        .collect();
    assert_eq!(along.len(), 9);
    assert!(
        along
            .iter()
            .all(|(flat, p)| p.distance(flat.with_z(1.0 + flat.x)) < 1e-5)
    );
}

#[test]
fn a_pen_stroke_across_faces_is_followed_without_throwing_vertices_out() {
    for base in [sheet(4, 0.0), sheet(4, 0.0).triangulated()] {
        let mut design = solved(&plan(&base, 4, &[]));
        let before = design.mesh().unwrap();
        let picker = marume::mesh::edit::EditMesh::new(&before).unwrap();
        let ring = (0..60).map(|i| {
            let (y, x) = (f64::from(i) * std::f64::consts::TAU / 60.0).sin_cos();
            let hit = picker
                .closest(DVec3::new(1.5 + 0.76 * x, 1.5 + 0.76 * y, 0.0))
                .unwrap();
            let (place, at) = design
                .locate(picker.source_face(hit.face).unwrap(), hit.position, 2)
                .unwrap();
            (place, at + DVec3::Z * (0.3 + 0.01 * noise(i as usize).x))
        });
        let ring: Vec<_> = ring.collect();
        let curve = Constraint::curve(2, ring.clone(), true);
        design
            .set_constraints(vec![curve.clone(), curve], Watch::NONE)
            .unwrap();
        assert!(design.misses().unwrap().iter().all(|&miss| miss < 1e-5));
        for (place, target) in ring.iter().step_by(3) {
            assert!(design.position(place, 2).unwrap().distance(*target) < 0.03);
        }
        let heights = design.positions(4).unwrap().into_iter().map(|p| p.z);
        assert!(heights.into_iter().all(|z| (-0.06..0.45).contains(&z)));
    }
}

#[test]
fn repeats_are_fine_and_conflicts_are_named() {
    let base = icosahedron();
    let [a, b] = [0, 1].map(|i| base.face(FaceId(0))[i].0);
    let constraints = [
        Constraint::point(0, vertex(a), DVec3::X),
        Constraint::point(1, vertex(30), DVec3::Z),
        Constraint::point(0, vertex(b), DVec3::Y),
        Constraint::point(0, face(0, &[3.0, 3.0, 0.0]), DVec3::new(0.5, 0.5, 0.0)),
        Constraint::point(1, vertex(30), DVec3::Z),
    ];
    let (mut design, once) = (
        solved(&plan(&base, 3, &constraints)),
        solved(&plan(&base, 3, &constraints[..3])),
    );
    let before = design.positions(3).unwrap();
    assert!(farthest(&before, &once.positions(3).unwrap()) < 1e-5);

    for (error, cause) in [
        (
            design.set_target(3, DVec3::ONE),
            "constraints 0, 2 and 3 conflict",
        ),
        (
            design.set_target(4, DVec3::Z * 1.001),
            "constraints 1 and 4 conflict",
        ),
        (design.set_target(5, DVec3::Z), "no constraint 5"),
        (design.set_target(1, DVec3::NAN), "constraint 1: the target"),
        (design.set_targets(1, &[]), "has 1 targets"),
        (design.set_gamma(DVec3::NEG_X), "gamma"),
        (
            design.set_constraints(vec![Constraint::point(4, vertex(0), DVec3::X)], Watch::NONE),
            "no level 4",
        ),
    ] {
        let error = error.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    design.solve(Watch::NONE).unwrap();
    assert_eq!(design.plan().constraints, constraints);
    assert_eq!(design.positions(3).unwrap(), before);

    // A level whose every vertex is held leaves nothing free on the one before.
    let all = design.wavelets().flat(1).unwrap().positions().iter();
    let mut held: Vec<_> = (0..)
        .zip(all)
        .map(|(v, &at)| Constraint::point(1, vertex(v), at))
        .collect();
    held.push(Constraint::point(0, vertex(0), base.positions()[0]));
    solved(&plan(&base, 2, &held));
    held[42] = Constraint::point(0, vertex(0), DVec3::ZERO);
    assert!(refusal(plan(&base, 2, &held)).contains("and 42 conflict"));
}

#[test]
fn bad_plans_are_refused_with_the_cause() {
    let point = |level, place| Constraint::point(level, place, DVec3::X);
    for (constraint, cause) in [
        (
            point(1, vertex(26)),
            "constraint 0: on level 1, there is no vertex 26",
        ),
        (point(0, face(6, &[1.0; 4])), "no face 6"),
        (point(0, face(0, &[1.0; 3])), "takes 4 weights"),
        (point(0, face(0, &[0.0; 4])), "takes 4 weights"),
        (point(0, face(0, &[2.0, -1.0, 0.0, 0.0])), "none negative"),
        (
            Constraint::tangent(0, vertex(1), vertex(1), DVec3::X),
            "two different places",
        ),
        (Constraint::curve(0, vec![], true), "two different places"),
        (
            Constraint::curve(0, vec![(vertex(1), DVec3::X); 2], false),
            "two different places",
        ),
    ] {
        let error = refusal(plan(&cube(), 2, &[constraint]));
        assert!(error.contains(cause), "{error}");
    }
    assert!(refusal(plan(&cube(), 10, &[])).contains("face corners"));
    assert!(refusal(plan(&cube(), u32::MAX, &[])).contains("levels"));
    assert!(refusal(plan(&cube(), 1, &vec![point(0, vertex(0)); 2049])).contains("at most 2048"));
    let mut broken = plan(&cube(), 1, &[]);
    broken.base.faces[2] = vec![0, 1, 0, 4];
    assert!(refusal(broken).contains("face 2 names vertex 0 twice"));
}

/// The sum of squared second differences, for each axis.
fn bending(mesh: &Mesh) -> DVec3 {
    let bends = laplacian(&uniform(mesh), mesh.positions());
    bends.into_iter().map(|bend| bend * bend).sum()
}

#[test]
fn bending_falls_as_gamma_grows_and_each_axis_has_its_own() {
    for name in sample::NAMES {
        let mut design = solved(&sample::named(name).unwrap());
        let mut with = |gamma: DVec3| {
            design.set_gamma(gamma).unwrap();
            design.solve(Watch::NONE).unwrap();
            design.mesh().unwrap()
        };
        let meshes = [0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 16.0].map(|gamma| with(DVec3::splat(gamma)));
        let energies = meshes.each_ref().map(|mesh| bending(mesh).element_sum());
        println!("{name}: {energies:.4?}");
        assert!(energies.is_sorted_by(|a, b| a > b), "{name}");
        let [x, y, z] = [6, 0, 3].map(|i| meshes[i].positions());
        let expected = moved(&meshes[0], |i, _| DVec3::new(x[i].x, y[i].y, z[i].z));
        assert_eq!(with(DVec3::new(16.0, 0.0, 1.0)), expected);
    }
    let frame = solved(&sample::tetrahedron()).mesh().unwrap();
    let euler = (frame.positions().len() + frame.face_count()) as i64 - frame.census().edges as i64;
    assert!(euler == 2 - 2 * 3 && enclosed(&frame) > 0.0);
    let editable = marume::mesh::edit::EditMesh::new(&frame).unwrap();
    assert_eq!(editable.repairs(), []);
}

#[test]
fn a_pulled_point_raises_a_round_hill() {
    for (base, level) in [
        (icosahedron(), 2),
        (icosahedron(), 4),
        (cube(), 2),
        (cube(), 4),
    ] {
        let mut design = solved(&plan(&base, 4, &[]));
        let (rest, up) = (design.mesh().unwrap(), base.positions()[0].normalize());
        assert!((0.6..1.05).contains(&(enclosed(&rest) / enclosed(&base))));
        let target = design.position(&vertex(0), level).unwrap() + 0.1 * up;
        design
            .set_constraints(
                vec![Constraint::point(level, vertex(0), target)],
                Watch::NONE,
            )
            .unwrap();
        let after = design.positions(4).unwrap();
        let rise = |v: usize| (after[v] - rest.positions()[v]).dot(up) / 0.1;
        let lowest = (0..after.len()).map(rise).fold(0.0, f64::min);
        let shoulder = uniform(&rest)[0]
            .keys()
            .map(|&v| rise(v) / rise(0))
            .fold(1.0, f64::min);
        println!(
            "level {level}: top {:.2}, shoulder {shoulder:.2}, lowest {lowest:.3}",
            rise(0)
        );
        assert!(rise(0) > 0.85 && shoulder > if level == 4 { 0.5 } else { 0.9 } && lowest > -0.08);
    }
}

#[test]
fn a_picked_point_leads_to_the_same_place_on_every_level() {
    for (base, levels) in [(icosahedron(), 3), (prism(), 3), (prism(), 0)] {
        let design = solved(&plan(&base, levels, &[]));
        let (result, flat) = (
            design.mesh().unwrap(),
            design.wavelets().flat(levels).unwrap(),
        );
        for picked in (0..result.face_count() as u32).rev().step_by(97) {
            let weights = match result.face(FaceId(picked)).len() {
                3 => vec![0.1, 0.3, 0.6],
                4 => vec![0.7 * 0.8, 0.3 * 0.8, 0.3 * 0.2, 0.7 * 0.2],
                _ => vec![0.5, 0.2, 0.1, 0.1, 0.1],
            };
            let on = |mesh: &Mesh, place: &Place| {
                reference::apply(&vec![reference::row(mesh, place)], mesh.positions())[0]
            };
            let pick = face(picked, &weights);
            for level in 0..=levels {
                let (place, at) = design
                    .locate(FaceId(picked), on(&result, &pick), level)
                    .unwrap();
                let coarse = design.wavelets().flat(level).unwrap();
                assert!(on(coarse, &place).distance(on(flat, &pick)) < 1e-6);
                assert!(on(&design.level(level).unwrap(), &place).distance(at) < 1e-12);
            }
        }
    }
}
