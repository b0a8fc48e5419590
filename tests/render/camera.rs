use marume::camera::{Camera, CameraOptions};
use marume::glam::{DVec2, DVec3, dvec2, dvec3};
use proptest::prelude::*;

/// Looks down -z from (0, 0, 4); at the target the picture is 16 wide and 8 high.
fn square_on() -> Camera {
    Camera::new(DVec3::Z * 4.0, DVec3::ZERO, DVec3::Y, 90.0, [200, 100]).unwrap()
}

fn vector() -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-1.0..1.0).prop_map(DVec3::from)
}

#[test]
fn the_first_pixel_is_at_the_top_left() {
    let camera = square_on();
    let expected = dvec3(-1.99, 0.99, -1.0).normalize();
    assert!(camera.ray(dvec2(0.5, 0.5)).abs_diff_eq(expected, 1e-12));
    let seen = camera.project(dvec3(4.0, 2.0, 0.0)).unwrap();
    assert!(seen.abs_diff_eq(dvec2(150.0, 25.0), 1e-9));
    assert_eq!(camera.project(DVec3::Z * 5.0), None);
}

#[test]
fn orbit_pan_and_zoom_move_as_they_say() {
    let mut camera = square_on();
    camera.orbit(std::f64::consts::FRAC_PI_2, 30f64.to_radians());
    let expected = dvec3(12f64.sqrt(), 2.0, 0.0);
    assert!(camera.eye().abs_diff_eq(expected, 1e-6));
    camera.zoom(2.0);
    assert!(camera.eye().abs_diff_eq(expected / 2.0, 1e-6));
    camera.pan(dvec2(10.0, -20.0));
    let seen = camera.project(DVec3::ZERO).unwrap();
    assert!(seen.abs_diff_eq(dvec2(110.0, 30.0), 1e-9));

    camera.orbit(0.0, 10.0);
    (0..2000).for_each(|_| camera.zoom(2.0));
    assert!(camera.ray(DVec2::ZERO).is_normalized());
}

#[test]
fn json_round_trips_and_is_checked() {
    let text = r#"{"eye":[0.0,0.0,4.0],"target":[0.0,0.0,0.0],"up":[0.0,1.0,0.0],"fov":90.0,"size":[200,100]}"#;
    assert_eq!(serde_json::from_str::<Camera>(text).unwrap(), square_on());
    assert_eq!(serde_json::to_string(&square_on()).unwrap(), text);
    for (good, bad, cause) in [
        ("4.0", "0", "both at"),
        ("0.0,1.0,0.0", "0,0,-2", "line of sight"),
        ("0.0,1.0,0.0", "0,0,0", "cannot be"),
        ("90.0", "180", "field of view"),
        ("200", "0", "no pixel"),
    ] {
        let error = serde_json::from_str::<Camera>(&text.replace(good, bad)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn framing_copes_with_nothing_one_point_and_a_view_from_overhead() {
    let mut options = CameraOptions::default();
    for points in [&[][..], &[DVec3::splat(1e20)]] {
        let camera = Camera::framing(points, &options).unwrap();
        assert_eq!(camera.target(), points.first().copied().unwrap_or_default());
    }
    options.eye = Some(DVec3::Y);
    assert_eq!(Camera::framing(&[], &options).unwrap().up(), DVec3::NEG_Z);
}

proptest! {
    #[test]
    fn framed_points_fill_the_picture_and_agree_with_rays_and_the_clip_matrix(
        shape in prop::collection::vec(vector(), 20),
        up in vector(),
        offset in vector(),
        exponent in -12..12,
        size in prop::array::uniform2(200..2000u32),
    ) {
        let scale = 10f64.powi(exponent);
        let origin = offset * 1e5 * scale;
        let points: Vec<_> = shape.iter().map(|p| origin + *p * scale).collect();
        let mut options = CameraOptions::default();
        (options.up, options.size, options.fov) = (Some(up), size, 30.0);
        let camera = Camera::framing(&points, &options).unwrap();
        let size = DVec2::from(size.map(f64::from));
        let mut reach = 0f64;
        for point in points {
            let seen = camera.project(point).unwrap();
            let device = (seen / size * 2.0 - 1.0) * dvec2(1.0, -1.0);
            reach = reach.max(device.abs().max_element());
            prop_assert!(camera.ray(seen).abs_diff_eq((point - camera.eye()).normalize(), 1e-9));
            let clip = camera.clip_from(origin) * (point - origin).as_vec3().extend(1.0);
            let clip = (clip / clip.w).as_dvec4();
            prop_assert!(device.abs_diff_eq(dvec2(clip.x, clip.y), 1e-4));
            prop_assert!(clip.z > 0.0 && clip.z < 1.0);
        }
        prop_assert!((0.8..0.9).contains(&reach), "{reach}");
    }
}

#[test]
fn a_size_may_be_written_with_a_point_but_must_be_whole() {
    let camera = |size: &str| {
        let text = format!(r#"{{"eye": [0, 0, 4], "target": [0, 0, 0], "size": {size}}}"#);
        serde_json::from_str::<Camera>(&text).map(|camera| camera.size())
    };
    assert_eq!(camera("[800.0, 6e2]").unwrap(), [800, 600]);
    for wrong in ["[800.5, 600]", "[-800, 600]", "[1e12, 600]"] {
        assert!(
            camera(wrong)
                .unwrap_err()
                .to_string()
                .contains("whole pixels")
        );
    }
}
