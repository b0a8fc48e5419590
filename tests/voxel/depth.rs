//! Depth, normals and picks against closed forms and the f64 reference.

use marume::glam::{DMat3, DVec3, dvec2, dvec3};
use marume::metaball::Section;
use marume::voxel::{Grid, Volume, sample};

use super::reference::Field;
use super::*;

const EYE: DVec3 = dvec3(1.5, 1.0, 3.0);

#[test]
fn a_sphere_has_its_depth_and_normals_on_any_grid() {
    let camera = camera_at(EYE, 32);
    // Trilinear interpolation is off by up to an eighth of the steps squared, over the radius.
    for (grid, most) in [(cube(48), [7e-4, 0.3]), (slanted(), [2e-3, 0.8])] {
        let voxels = upload(&filled(grid, 0.0, |p| 0.7 - p.length()));
        let [depth, angle] = sphere_errors(&voxels, &camera, DVec3::ZERO, 0.7, 0.97);
        assert!(depth < most[0] && angle < most[1], "{depth} {angle}");
    }
}

#[test]
fn a_binary_sphere_has_smooth_normals() {
    let voxels = upload(&filled(cube(64), 0.5, |p| f64::from(p.length() < 0.7)));
    let [depth, angle] = sphere_errors(&voxels, &camera_at(EYE, 32), DVec3::ZERO, 0.7, 0.9);
    // The voxels' own faces would be up to 55 degrees off.
    assert!(depth < 0.5 / 32.0 && angle < 10.0, "{depth} {angle}");
}

#[test]
fn a_plane_is_exact_whatever_the_scale_of_values_and_place() {
    let normal = dvec3(0.3, 0.2, 0.9).normalize();
    for (scale, size, far) in [(1.0, 1.0, 0.0), (1e-25, 1e-9, 0.0), (1e30, 1e3, 1e9)] {
        let (center, spacing) = (DVec3::splat(far), DVec3::splat(size / 10.0));
        let grid = Grid::new([21; 3].into(), spacing, center - size).unwrap();
        let voxels = upload(&filled(grid, 0.0, |p| {
            -scale * normal.dot(p - center) / size
        }));
        let camera = Camera::new(center + EYE * size, center, DVec3::Y, 30.0, [9, 9]).unwrap();
        let pick = voxels
            .pick(&camera, dvec2(4.0, 5.25), None)
            .unwrap()
            .unwrap();
        assert!(
            normal.dot(pick.position - center).abs() < 3e-6 * size,
            "{pick:?}"
        );
        assert!(pick.normal.distance(normal) < 2e-4, "{pick:?}");
        assert!(
            voxels
                .pick(&camera, dvec2(-40.0, 0.0), None)
                .unwrap()
                .is_none()
        );
        assert!(voxels.pick(&camera, dvec2(f64::NAN, 0.0), None).is_err());
    }
}

/// Every hit is on the surface, and the reference finds none before it.
fn assert_as_reference(volume: &Volume, camera: &Camera) {
    let (field, voxels) = (Field::new(volume), upload(volume));
    let (step, [least, most]) = (volume.grid().spacing().min_element(), volume.range());
    let (mut slow, mut hits) = (plain(), 0);
    slow.skip_empty = false;
    let found = depths(&voxels, camera, &plain());
    assert_eq!(found, depths(&voxels, camera, &slow));
    for (pixel, depth) in pixel_centers(camera).into_iter().zip(found) {
        let (eye, ray) = (camera.eye(), camera.ray(pixel));
        let far = volume
            .grid()
            .corners()
            .map(|p| p.distance(eye) + 4.0 * step);
        let far = far.into_iter().fold(0.0, f64::max).min(depth - 0.01 * step);
        assert_eq!(
            field.first_crossing(eye, ray, far, step / 4.0),
            None,
            "{pixel} {depth}"
        );
        if depth.is_finite() {
            let off = field.at(eye + ray * depth) / f64::from(most - least);
            assert!(off.abs() < 2e-4, "{pixel}: {off}");
            hits += 1;
        }
    }
    assert!(hits > 20, "{hits}");
}

#[test]
fn noise_is_as_the_reference_from_outside_inside_and_along_an_axis() {
    let noise = |p: DVec3| (p.dot(dvec3(1271.1, 3117.7, 747.3)).sin() * 43_758.5).rem_euclid(1.0);
    let thin = grid_of([1, 22, 16], DMat3::IDENTITY * 0.1);
    for (grid, iso) in [
        (cube(19), 0.85),
        (cube(16), 0.15),
        (slanted(), 0.92),
        (thin, 0.3),
    ] {
        let volume = filled(grid, iso, noise);
        assert_as_reference(&volume, &camera_at(EYE, 21));
        assert_as_reference(&volume, &camera_at(DVec3::X * 3.0, 21));
        assert_as_reference(&volume, &camera_at(dvec3(0.3, 0.1, 0.2), 21));
    }
}

#[test]
fn the_head_is_as_the_reference_and_repeats() {
    let mut head = sample::head(gpu(), 64).unwrap();
    assert!(head == sample::head(gpu(), 64).unwrap());
    let (field, skin) = (Field::new(&head), f64::from(sample::SKIN));
    for (point, hounsfield) in [
        (dvec3(110.0, 110.0, 0.0), -1000.0),
        (dvec3(30.0, 50.0, 0.0), 32.0),
    ] {
        assert!((field.at(point) + skin - hounsfield).abs() < 30.0);
    }
    for iso in [sample::SKIN, sample::BONE] {
        head.set_iso(iso).unwrap();
        assert_as_reference(&head, &camera_at(EYE * 150.0, 32));
    }
}

#[test]
fn a_solid_that_fills_its_grid_is_closed_at_the_border() {
    let voxels = upload(&filled(cube(32), 0.5, |_| 1.0));
    let pick = voxels.pick(&camera_at(DVec3::Z * 4.0, 9), dvec2(4.5, 4.5), None);
    let pick = pick.unwrap().unwrap();
    assert!(pick.position.distance(DVec3::Z) < 1e-5 && pick.normal.distance(DVec3::Z) < 1e-4);
    // From within, a ray leaps through the solid but not past its border.
    let pick = voxels.pick(&camera_at(DVec3::Z * 0.5, 9), dvec2(4.5, 4.5), None);
    assert!(pick.unwrap().unwrap().position.distance(-DVec3::Z) < 1e-5);
}

#[test]
fn a_section_shows_and_picks_the_values_on_its_plane() {
    let camera = camera_at(DVec3::Z * 4.0, 33);
    let voxels = upload(&filled(cube(41), 0.0, |p| 0.8 - p.length()));
    let plane = [DVec3::ZERO, DVec3::X, DVec3::Y];
    let mut options = plain();
    options.cast.section = Some(Section::through(plane, camera.eye()).unwrap());
    for (pixel, depth) in pixel_centers(&camera)
        .into_iter()
        .zip(depths(&voxels, &camera, &options))
    {
        let (ray, eye) = (camera.ray(pixel), camera.eye());
        let (exact, off_center) = (-4.0 / ray.z, (eye - ray * 4.0 / ray.z).length());
        assert!(off_center > 0.79 || (depth - exact).abs() < 1e-5);
        assert!(off_center < 0.83 || depth.is_infinite());
    }
    let row = &picture(&voxels, &camera, &options)[16 * 33..][..33];
    assert!(
        row[19][1] > row[22][1] + 15 && row[22][1] > row[26][1] + 15,
        "{row:?}"
    );
    let pick = voxels.pick(&camera, dvec2(16.5, 16.5), options.cast.section);
    let pick = pick.unwrap().unwrap();
    assert_eq!((pick.voxel, pick.value), ([20; 3].into(), 0.8));
}

#[test]
fn the_outline_spans_the_solid_and_not_the_grid() {
    let center = dvec3(0.2, -0.3, 0.1);
    let outline = ball(slanted(), center, 0.4).outline();
    let bounds = marume::mesh::Bounds::around(outline).unwrap();
    assert!(
        bounds.min.abs_diff_eq(center - 0.4, 0.06) && bounds.max.abs_diff_eq(center + 0.4, 0.06)
    );
    assert!(filled(cube(4), 1.0, |_| 1.0).outline().is_empty());
}
