//! Cages as maps: against the Bernstein sum, made smooth, folded, and on meshes and metaballs.

use glam::{DAffine3, DMat3, DVec3, UVec3, Vec3, dvec3};
use marume::deform::Cage;
use marume::deform::ffd::Warp;
use marume::lattice::Lattice;
use marume::mesh::{Attribute, Bounds, Mesh, VertexId};

use crate::io::volume::{dice, scatter};
use crate::support::indices;

const BOX: Bounds = Bounds {
    min: dvec3(-1.0, -2.0, -3.0),
    max: dvec3(1.0, 2.0, 3.0),
};

/// The cage whose control points are where `map` takes them.
pub fn cage_of(bounds: Bounds, cells: [u32; 3], mut map: impl FnMut(DVec3) -> DVec3) -> Cage {
    let mut cage = Cage::new(bounds, cells).unwrap();
    for index in indices(3 * UVec3::from(cells) + 1).map(|index| index.to_array()) {
        let rest = cage.position(index);
        cage.move_point(index, map(rest) - rest).unwrap();
    }
    cage
}

/// Equation 5 of Matsuda and Nishita, for a point in the box.
pub fn forward(cage: &Cage, point: DVec3) -> DVec3 {
    let (Bounds { min, max }, cells) = (cage.bounds(), UVec3::from(cage.cells()));
    let place = (point - min) / (max - min) * cells.as_dvec3();
    let cell = place.as_uvec3().min(cells - 1);
    let t = place - cell.as_dvec3();
    let basis = |i: u32, t: f64| {
        [1.0, 3.0, 3.0, 1.0][i as usize] * t.powi(i as i32) * (1.0 - t).powi(3 - i as i32)
    };
    let term = |i: UVec3| {
        cage.position((3 * cell + i).into()) * basis(i.x, t.x) * basis(i.y, t.y) * basis(i.z, t.z)
    };
    indices(UVec3::splat(4)).map(term).sum()
}

pub fn shaken(bounds: Bounds, cells: [u32; 3], amount: f64, seed: u8) -> Cage {
    let (gap, mut dice) = (
        (bounds.max - bounds.min) / (3 * UVec3::from(cells)).as_dvec3(),
        dice(seed),
    );
    cage_of(bounds, cells, |p| p + scatter(&mut dice) * gap * amount)
}

#[test]
fn points_follow_the_bernstein_sum_and_those_outside_stay() {
    let (cage, mut dice) = (shaken(BOX, [2, 1, 3], 1.0, 4), dice(5));
    let warp = Warp::new(&cage).unwrap();
    for point in (0..500)
        .map(|_| scatter(&mut dice) * BOX.max * 1.2)
        .chain([BOX.min, BOX.max])
    {
        let inside = point.abs().cmple(BOX.max).all();
        let expected = if inside { forward(&cage, point) } else { point };
        assert!(warp.point(point).distance(expected) < 1e-12);
    }
}

/// The largest jump in slope across the planes of a 2 × 1 × 3 cage's joins, and across its border.
fn creases(cage: &Cage) -> [f64; 2] {
    let (warp, mut dice) = (Warp::new(cage).unwrap(), dice(6));
    let joins = [(0, 0.0), (1, 0.0), (2, -1.0), (2, 1.0)].to_vec();
    let border = (0..3).flat_map(|axis| [(axis, BOX.min[axis]), (axis, BOX.max[axis])]);
    [joins, border.collect()].map(|planes| {
        let jumps = planes.repeat(20).into_iter().map(|(axis, at)| {
            let (mut p, step) = (scatter(&mut dice) * BOX.max, DVec3::AXES[axis] * 1e-5);
            p[axis] = at;
            (warp.point(p + step) - 2.0 * warp.point(p) + warp.point(p - step)).length() / 1e-5
        });
        jumps.fold(0.0, f64::max)
    })
}

#[test]
fn smoothing_leaves_no_crease_and_dragging_makes_none() {
    let rough = shaken(BOX, [2, 1, 3], 1.0, 7);
    let (joined, mut sealed) = (
        rough.with_smooth_joins().unwrap(),
        rough.with_smooth_border().unwrap(),
    );
    assert_eq!(creases(&rough).map(|jump| jump < 1e-3), [false, false]);
    assert_eq!(creases(&joined).map(|jump| jump < 1e-3), [true, false]);
    assert_eq!(joined.offset([3, 1, 6]), rough.offset([3, 1, 6]));
    assert_eq!(sealed.cells(), [2, 2, 3]);
    // Cutting the one cell along y in two keeps the curve's middle.
    let middle = dvec3(0.0, 0.0, 1.0);
    assert!(forward(&sealed, middle).distance(forward(&rough, middle)) < 1e-12);
    for index in [[3, 3, 3], [2, 3, 7], [4, 2, 5]] {
        let before = sealed.position(index);
        sealed.drag_point(index, DVec3::X).unwrap();
        assert!(sealed.position(index).distance(before + DVec3::X) < 1e-12);
    }
    assert_eq!(creases(&sealed).map(|jump| jump < 1e-3), [true, true]);
    let again = sealed.with_smooth_border().unwrap();
    assert!(
        sealed
            .moves()
            .all(|(index, offset)| again.offset(index).distance(offset) < 1e-12)
    );
    let before = sealed.clone();
    assert!(sealed.drag_point([3, 3, 10], DVec3::X).is_err() && sealed == before);
}

#[test]
fn a_fold_is_found_just_where_the_closed_form_has_one() {
    // Moving the two inner layers towards each other by s of the side leaves a slope of 1 - 1.5 s
    // at the middle. Moving one point next to a corner onto it leaves none there.
    let pinched = |s: f64| {
        let cage = cage_of(BOX, [1, 1, 1], |p| {
            p - DVec3::X
                * if p.x.abs() < 0.5 {
                    2.0 * s * p.x.signum()
                } else {
                    0.0
                }
        });
        Warp::new(&cage).unwrap().fold()
    };
    assert_eq!(pinched(0.666), None);
    assert!(pinched(0.667).unwrap().x.abs() < 0.02);
    for (share, folds) in [(0.99, false), (1.01, true)] {
        let mut cage = Cage::new(BOX, [2, 2, 2]).unwrap();
        cage.move_point([6, 5, 6], DVec3::Y * 2.0 / 3.0 * share)
            .unwrap();
        let fold = Warp::new(&cage).unwrap().fold();
        assert_eq!(
            fold.map(|place| place.distance(BOX.max) < 0.05),
            folds.then_some(true)
        );
    }
    for scale in [-1.0, 0.0] {
        assert!(
            Warp::new(&cage_of(BOX, [1, 1, 1], |p| p * dvec3(scale, 1.0, 1.0)))
                .unwrap()
                .fold()
                .is_some()
        );
    }
}

#[test]
fn an_affine_cage_carries_vertices_normals_rounding_vectors_and_centres() {
    let linear = DMat3::from_cols(
        dvec3(2.0, 0.5, 0.0),
        dvec3(-0.3, 1.0, 0.7),
        dvec3(0.0, 0.2, 0.5),
    );
    let map = DAffine3::from_mat3_translation(linear, dvec3(3.0, 2.0, 1.0));
    let warp = Warp::new(&cage_of(BOX, [2, 1, 1], |p| map.transform_point3(p))).unwrap();
    let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Y * -9.0];
    let mut mesh = Mesh::new(corners.into(), [[0, 1, 2], [0, 3, 1]]).unwrap();
    mesh.set_normals(Some(Attribute::PerCorner {
        values: vec![Vec3::Z],
        indices: vec![0; 6],
    }))
    .unwrap();
    let mut lattice = Lattice::new(mesh);
    let [a, b] = [0, 1].map(VertexId);
    lattice
        .edit_edge(a, b, |edge| (edge.start, edge.sharpness) = (DVec3::Z, 2.0))
        .unwrap();
    let moved = warp.lattice(&lattice).unwrap();
    let (p, normals) = (moved.mesh().positions(), moved.mesh().normals().unwrap());
    assert!(
        (0..3).all(|i| p[i].distance(map.transform_point3(corners[i])) < 1e-12)
            && p[3] == corners[3]
    );
    let normal = (p[1] - p[0]).cross(p[2] - p[0]).normalize().as_vec3();
    assert!(normals.at(1, b).distance(normal) < 1e-6 && normals.at(4, VertexId(3)) == Vec3::Z);
    let edge = moved.edge(a, b);
    assert!(
        edge.start.distance(linear.z_axis) < 1e-12
            && edge.end == DVec3::ZERO
            && edge.sharpness == 2.0
    );
    assert!(warp.tears(lattice.mesh().bounds().unwrap()) && !warp.tears(BOX));

    let ball = marume::metaball::Ball::new(DVec3::Z, 5.0);
    let balls = warp
        .metaballs(&marume::metaball::Metaballs::new(0.5, vec![ball]).unwrap())
        .unwrap();
    assert!(
        balls.balls()[0]
            .center
            .distance(map.transform_point3(DVec3::Z))
            < 1e-12
    );
}
