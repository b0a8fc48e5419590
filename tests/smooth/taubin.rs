//! The smoother against its f64 twin and against closed forms.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering};

use marume::glam::{DVec3, Vec3};
use marume::lattice::shapes::torus;
use marume::mesh::{Attribute, Mesh, VertexId};
use marume::smooth::{Filter, Hold, Options, Smoother, Weights};
use marume::{Error, Watch};

use super::reference::{self, taubin, uniform};
use super::shapes::*;
use crate::support::{enclosed, gpu};

fn pairs(iterations: u32) -> Filter {
    let mut filter = Filter::default();
    filter.iterations = iterations;
    filter
}

fn smoothed(mesh: &Mesh, options: &Options, filter: &Filter) -> Mesh {
    let mut smoother = Smoother::new(gpu(), mesh, options).unwrap();
    smoother.smooth(filter, Watch::NONE).unwrap();
    smoother.apply(mesh).unwrap()
}

#[track_caller]
fn assert_near(mesh: &Mesh, expected: &[DVec3]) {
    let gap = farthest(mesh.positions(), expected) / diagonal(mesh);
    assert!(gap < 1e-6, "off by {gap:e} of the diagonal");
}

#[test]
fn passes_match_the_reference_for_every_weighting() {
    let far = moved(&sphere(2, 0.05), |_, p| 1e-3 * p + 1e4);
    // The torus fills more than one row of a texture, and the spindle's tips overflow their texels.
    let quads = moved(torus(130, 70).unwrap().mesh(), |i, p| p + 0.003 * noise(i));
    for mesh in [sphere(3, 0.05), far, spindle(7), spindle(301), quads] {
        for weights in [Weights::Uniform, Weights::Cotangent] {
            let stencils = match weights {
                Weights::Uniform => uniform(&mesh),
                _ => reference::cotangent(&mesh.triangulated()),
            };
            let expected = taubin(&mesh, &stencils, &pairs(6), |_| 1.0);
            let mut options = Options::default();
            options.weights = weights;
            assert_near(&smoothed(&mesh, &options, &pairs(6)), &expected);
        }
    }
}

#[test]
fn a_hub_may_have_more_neighbours_than_an_invocation_has_rounds() {
    let mesh = moved(&spindle(300_000), |_, p| p + p.z.powi(8) * DVec3::X);
    let mut once = pairs(1);
    (once.lambda, once.mu) = (1.0, 0.0);
    // The tip goes to the middle of its ring.
    let tip = smoothed(&mesh, &Options::default(), &once).positions()[300_000];
    assert!(tip.length() < 0.01, "{tip}");
}

#[test]
fn a_wave_is_multiplied_by_the_transfer_function() {
    // On a torus of quads the heights are one wave, of frequency (1 - cos(2π / across)) / 2.
    let (mesh, filter) = (torus(20, 6).unwrap().into_mesh(), pairs(30));
    let gain = ((1.0 - 0.25 * filter.lambda) * (1.0 - 0.25 * filter.mu)).powi(30);
    let result = smoothed(&mesh, &Options::default(), &filter);
    for (before, after) in mesh.positions().iter().zip(result.positions()) {
        assert!((after.y - gain * before.y).abs() < 1e-6);
    }
    assert!((1.0 / filter.lambda + 1.0 / filter.mu - 0.1).abs() < 1e-12);
}

#[test]
fn a_noisy_sphere_loses_its_noise_and_keeps_its_volume() {
    for levels in [4, 5] {
        let mesh = sphere(levels, 0.02);
        let roughness = |mesh: &Mesh| {
            let radii = moved(mesh, |_, p| DVec3::X * p.length());
            let bumps = reference::laplacian(&uniform(mesh), radii.positions());
            bumps.iter().map(|b| b.length_squared()).sum::<f64>().sqrt()
        };
        let result = smoothed(&mesh, &Options::default(), &pairs(100));
        let (left, grown) = (
            roughness(&result) / roughness(&mesh),
            enclosed(&result) / enclosed(&mesh),
        );
        let mut plain = pairs(100);
        plain.mu = 0.0;
        let shrunk = enclosed(&smoothed(&mesh, &Options::default(), &plain)) / enclosed(&mesh);
        println!("level {levels}: roughness {left:.3}, volume {grown:.4}, plain {shrunk:.4}");
        assert!(left < 0.07 && (grown - 1.0).abs() < 0.01 && shrunk < 0.94);
    }
}

#[test]
fn boundaries_lines_and_pins_hold_as_asked() {
    let (mesh, filter) = (sheet(9, 0.2), pairs(8));
    let on_rim = |v: usize| [v % 9, v / 9].iter().any(|&i| i == 0 || i == 8);
    // From the boundary at 36 to a free end at 42.
    let line = 36..=42;
    for (boundary, line_hold) in [
        (Hold::Fixed, Hold::Slide),
        (Hold::Slide, Hold::Fixed),
        (Hold::Slide, Hold::Slide),
    ] {
        let mut stencils = uniform(&mesh);
        for (v, stencil) in stencils.iter_mut().enumerate() {
            if line.contains(&v) {
                let slides = line_hold == Hold::Slide && v != 36 && v != 42;
                stencil.retain(|other, _| slides && line.contains(other));
            } else if on_rim(v) {
                stencil.retain(|&other, _| boundary == Hold::Slide && on_rim(other));
            }
        }
        let mut options = Options::default();
        (options.boundary, options.line_hold) = (boundary, line_hold);
        options.lines = (36..42).map(|v| [VertexId(v), VertexId(v + 1)]).collect();
        options.lines.push([VertexId(38), VertexId(37)]);
        options.pinned = vec![VertexId(20), VertexId(3)];
        let result = smoothed(&mesh, &options, &filter);
        let share = |v| f64::from(v != 20 && v != 3);
        assert_near(&result, &taubin(&mesh, &stencils, &filter, share));
        for v in (0..81).filter(|&v| stencils[v].is_empty() || share(v) == 0.0) {
            assert_eq!(result.positions()[v], mesh.positions()[v]);
        }
    }
}

#[test]
fn cotangent_weights_leave_an_uneven_plane_alone() {
    let mesh = moved(&sheet(9, 0.0), |_, p| p * p);
    let mut options = Options::default();
    assert!(
        farthest(
            smoothed(&mesh, &options, &pairs(20)).positions(),
            mesh.positions()
        ) > 0.1
    );
    options.weights = Weights::Cotangent;
    assert_near(&smoothed(&mesh, &options, &pairs(20)), mesh.positions());
}

#[test]
fn unused_vertices_and_degenerate_faces_do_no_harm() {
    let mut positions = sphere(1, 0.1).positions().to_vec();
    let mut faces = marume::smooth::Base::from(&sphere(1, 0.0)).faces;
    positions[12] = positions[0];
    positions.extend([DVec3::splat(1e300), DVec3::X, DVec3::X, DVec3::X, DVec3::Y]);
    faces.extend([
        vec![1, 1, 1],
        vec![2, 2, 5],
        vec![43, 44, 45],
        vec![3, 46, 3, 46],
        faces[0].clone(),
    ]);
    let mesh = Mesh::new(positions, faces).unwrap();
    for (weights, boundary) in [
        (Weights::Uniform, Hold::Fixed),
        (Weights::Cotangent, Hold::Slide),
    ] {
        let mut options = Options::default();
        (options.weights, options.boundary) = (weights, boundary);
        let result = smoothed(&mesh, &options, &pairs(50));
        assert_eq!(result.positions()[42..46], mesh.positions()[42..46]);
        assert!(diagonal(&result) < 1.1 * diagonal(&mesh));
    }
    let empty = Mesh::new(vec![], [[0_u32; 3]; 0]).unwrap();
    assert_eq!(smoothed(&empty, &Options::default(), &pairs(1)), empty);
}

#[test]
fn a_soup_of_faces_is_smoothed_as_its_welded_mesh_and_gets_new_normals() {
    let mesh = sphere(3, 0.01);
    let corners = mesh.corners().iter().map(|v| mesh.positions()[v.index()]);
    let faces = (0..mesh.face_count() as u32).map(|f| [3 * f, 3 * f + 1, 3 * f + 2]);
    let mut soup = Mesh::new(corners.collect(), faces).unwrap();
    let tilted = |p: &DVec3| (p.as_vec3() + 0.5 * Vec3::X).normalize();
    let normals = Attribute::PerVertex(soup.positions().iter().map(tilted).collect());
    soup.set_normals(Some(normals)).unwrap();

    let result = smoothed(&soup, &Options::default(), &pairs(30));
    let welded = taubin(&mesh, &uniform(&mesh), &pairs(30), |_| 1.0);
    assert_near(
        &result,
        &Vec::from_iter(mesh.corners().iter().map(|v| welded[v.index()])),
    );
    let shut = result.welded();
    assert_eq!(shut.positions().len(), mesh.positions().len());
    let Some(Attribute::PerVertex(normals)) = shut.normals() else {
        panic!("the normals differ across seams");
    };
    for (normal, position) in normals.iter().zip(shut.positions()) {
        assert!(normal.as_dvec3().dot(position.normalize()) > 0.995);
    }

    let mut smoother = Smoother::new(gpu(), &soup, &Options::default()).unwrap();
    let dabbed = smoother
        .dab(&[(VertexId(1), 1.0)], &pairs(1), Watch::NONE)
        .unwrap();
    assert_eq!(dabbed.len(), 6);
    assert!(dabbed.iter().all(|copy| copy.1 == dabbed[0].1));
}

#[test]
fn a_dab_matches_the_reference_and_can_be_undone() {
    for mesh in [sphere(3, 0.03), spindle(40)] {
        let share = |v: usize| (2.0 * mesh.positions()[v].z - 0.1).clamp(0.0, 1.0);
        let all = (0..mesh.positions().len()).map(|v| (VertexId(v as u32), share(v)));
        let brush: Vec<_> = all.filter(|item| item.1 > 0.0).collect();
        let mut options = Options::default();
        let pin = brush[0].0;
        options.pinned.push(pin);
        let mut smoother = Smoother::new(gpu(), &mesh, &options).unwrap();
        smoother.dab(&brush, &pairs(3), Watch::NONE).unwrap();
        let twice = [&brush[..], &[(brush[1].0, 0.0)]].concat();
        let dabbed = smoother.dab(&twice, &pairs(4), Watch::NONE).unwrap();

        let result = smoother.apply(&mesh).unwrap();
        let free = |v| share(v) * f64::from(v != pin.index());
        assert_near(&result, &taubin(&mesh, &uniform(&mesh), &pairs(7), free));
        let mut mirror = mesh.positions().to_vec();
        dabbed.iter().for_each(|&(v, to)| mirror[v.index()] = to);
        assert_eq!(
            (dabbed.len(), &mirror[..]),
            (brush.len(), result.positions())
        );

        let back = brush.iter().map(|&(v, _)| (v, mesh.positions()[v.index()]));
        smoother.set_positions(&back.collect::<Vec<_>>()).unwrap();
        assert_eq!(smoother.dab(&[], &pairs(2), Watch::NONE).unwrap(), []);
        assert_eq!(smoother.read_positions().unwrap(), mesh.positions());
    }
}

#[test]
fn a_refused_or_cancelled_job_changes_nothing() {
    let mesh = sphere(1, 0.1);
    let mut smoother = Smoother::new(gpu(), &mesh, &Options::default()).unwrap();
    let looks = AtomicU32::new(0);
    let second = |_| match looks.fetch_add(1, Ordering::Relaxed) % 2 {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let (watch, brush) = (Watch::new(&second), [(VertexId(4), 1.0)]);
    assert!(matches!(
        smoother.smooth(&pairs(300), watch),
        Err(Error::Cancelled)
    ));
    assert!(matches!(
        smoother.dab(&brush, &pairs(300), watch),
        Err(Error::Cancelled)
    ));
    let mut wild = Filter::with_pass_band(1.0, 0.1);
    wild.iterations = 100;
    for (error, cause) in [
        (smoother.smooth(&wild, watch).err(), "blow the mesh up"),
        (
            smoother
                .smooth(&Filter::with_pass_band(f64::NAN, 0.1), watch)
                .err(),
            "lambda",
        ),
        (
            smoother.dab(&[(VertexId(42), 1.0)], &pairs(1), watch).err(),
            "no vertex 42",
        ),
        (
            smoother
                .dab(&[(VertexId(1), f64::NAN)], &pairs(1), watch)
                .err(),
            "weight of vertex 1",
        ),
        (
            smoother
                .set_positions(&[(VertexId(0), DVec3::X), (VertexId(1), DVec3::NAN)])
                .err(),
            "vertex 1",
        ),
    ] {
        assert!(error.unwrap().to_string().contains(cause), "{cause}");
    }
    assert_eq!(smoother.read_positions().unwrap(), mesh.positions());
}
