//! Maps, alpha modes, sidedness and samplers, against plain materials and closed forms.

use std::sync::Arc;

use marume::camera::{Camera, CameraOptions};
use marume::glam::{Affine2, DMat3, DQuat, DVec3, Vec2, Vec3, Vec4, dvec3, vec4};
use marume::io;
use marume::mesh::{
    AlphaMode, Attribute, Material, Mesh, Texture, TextureFilter, TextureMap, Wrap,
};
use marume::render::{Materials, Object, Polygons, Renderer, Scene};

use super::paint::{colored, painted, textured, wall};
use super::{MAGENTA, differences, linear, picture, pixel, pixel_camera, quad, rectangle};
use crate::support::{corpus, gpu, run};

fn flat(pixel: [u8; 4]) -> Option<TextureMap> {
    Some(Arc::new(Texture::new(1, 1, vec![pixel]).unwrap()).into())
}

fn changed(mut material: Material, change: impl FnOnce(&mut Material)) -> Material {
    change(&mut material);
    material
}

fn unlit(color: Vec4, alpha_mode: AlphaMode) -> Material {
    changed(colored(color), |m| {
        (m.unlit, m.alpha_mode) = (true, alpha_mode)
    })
}

#[test]
fn a_map_of_one_value_is_that_value_as_a_number() {
    let orange = colored(vec4(0.9, 0.5, 0.2, 1.0));
    let mapped = changed(orange.clone(), |m| {
        (m.roughness, m.metallic) = (0.5, 1.0);
        m.metallic_roughness_map = flat([7, 153, 204, 255]);
        (m.emissive, m.emissive_map) = (Vec3::ONE, flat([0, 51, 102, 255]));
    });
    let plain = changed(orange.clone(), |m| {
        (m.roughness, m.metallic, m.emissive) = (0.3, 0.8, Vec3::new(0.0, 0.2, 0.4));
    });
    let [mapped, plain, orange] = [mapped, plain, orange].map(|m| painted(&wall(m, 1.0)));
    assert_eq!(differences(&mapped, &plain), 0);
    assert!(differences(&mapped, &orange) > 4000);
}

#[test]
fn emission_adds_its_light_and_an_occlusion_map_takes_some_away() {
    let dark = colored(vec4(0.4, 0.4, 0.4, 1.0));
    let seen = |change: &dyn Fn(&mut Material)| {
        linear(pixel(&painted(&wall(changed(dark.clone(), change), 1.0)), 40, 40)[0])
    };
    let plain = seen(&|_| {});
    let glowing = seen(&|m| (m.emissive, m.emissive_strength) = (Vec3::X, 0.25));
    assert!((glowing - plain - 0.25).abs() < 0.01);
    let [none, half, whole] = [0.0, 0.5, 1.0].map(|s| {
        seen(&|m| (m.occlusion_map, m.occlusion_strength) = (flat([0, 255, 255, 255]), s))
    });
    assert!(none == plain && whole < 0.5 * plain);
    assert!((half - (none + whole) / 2.0).abs() < 0.003);
}

#[test]
fn a_normal_map_equals_those_normals_however_the_image_lies_and_from_either_side() {
    let stored = Vec3::new(178.0, 102.0, 242.0) / 127.5 - 1.0;
    for (u, v) in [
        (Vec2::X, Vec2::Y),
        (Vec2::Y, Vec2::NEG_X),
        (Vec2::NEG_X, Vec2::Y),
        (Vec2::X, Vec2::NEG_Y),
        (Vec2::new(0.6, 0.8), Vec2::new(0.8, -0.6)),
    ] {
        for side in [1.0, -1.0] {
            let mut mesh = quad(rectangle([-32.0 * side, 32.0 * side], [-32.0, 32.0]));
            let at = |p: &DVec3| p.truncate().as_vec2() / 64.0;
            let uvs = mesh
                .positions()
                .iter()
                .map(|p| Vec2::new(at(p).dot(u), 3.0 * at(p).dot(v)));
            mesh.set_uvs(Some(Attribute::PerVertex(uvs.collect())))
                .unwrap();
            let mut bent = mesh.clone();
            let mapped = changed(Material::default(), |m| {
                (m.normal_map, m.normal_scale) = (flat([178, 102, 242, 255]), 1.5);
            });
            mesh.set_materials(vec![mapped], vec![0]).unwrap();
            let normal = (1.5 * (u * stored.x + v * stored.y)).extend(side as f32 * stored.z);
            bent.set_normals(Some(Attribute::PerVertex(vec![normal.normalize(); 4])))
                .unwrap();
            bent.set_materials(vec![Material::default()], vec![0])
                .unwrap();
            assert_eq!(
                differences(&painted(&mesh), &painted(&bent)),
                0,
                "{u} {v} {side}"
            );
        }
    }
}

#[test]
fn wrap_modes_filters_and_transforms_pick_the_texel_that_they_should() {
    let ramp = textured([4, 4], |x, y| [60 * x as u8, 60 * (3 - y) as u8, 0, 255]);
    let modes = [Wrap::Repeat, Wrap::Clamp, Wrap::Mirror];
    // The texel under each of 16 steps from -1 to 3.
    let expected = [
        [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3],
        [0, 0, 0, 0, 0, 1, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3],
        [3, 2, 1, 0, 0, 1, 2, 3, 3, 2, 1, 0, 0, 1, 2, 3],
    ];
    for (u, v) in [(0, 1), (1, 2), (2, 0)] {
        let material = changed(ramp.clone(), |m| {
            (m.unlit, m.sampler.wrap) = (true, [modes[u], modes[v]]);
            m.sampler.mag_filter = TextureFilter::Nearest;
            m.sampler.transform =
                Affine2::from_scale_angle_translation(Vec2::splat(4.0), 0.0, Vec2::NEG_ONE);
        });
        let image = painted(&wall(material, 1.0));
        for (x, y) in (0..64 * 64).map(|i| (i % 64, i / 64)) {
            let texel = [expected[u][x / 4], expected[v][15 - y / 4]];
            assert_eq!(pixel(&image, x, y), [60 * texel[0], 60 * texel[1], 0, 255]);
        }
    }
}

fn distances(mesh: &Mesh) -> Vec<f32> {
    let (polygons, materials) = (
        Polygons::new(gpu(), mesh).unwrap(),
        Materials::of_mesh(gpu(), mesh),
    );
    let mut object = Object::new(polygons.origin(), polygons.draws());
    object.materials = Some(&materials);
    Renderer::new(gpu())
        .distances(&Scene::new(vec![object]), &pixel_camera())
        .unwrap()
}

#[test]
fn each_alpha_mode_shows_what_it_says_and_depth_agrees() {
    let fading = textured([64, 64], |x, _| [0, 255, 0, 4 * x as u8]);
    for mode in [
        AlphaMode::Unspecified,
        AlphaMode::Opaque,
        AlphaMode::Mask(0.25),
        AlphaMode::Blend,
    ] {
        let mesh = wall(
            changed(fading.clone(), |m| (m.unlit, m.alpha_mode) = (true, mode)),
            1.0,
        );
        let (image, depth) = (painted(&mesh), distances(&mesh));
        for x in 0..64 {
            let alpha = 4.0 * x as f64 / 255.0;
            let cover = match mode {
                AlphaMode::Mask(_) => f64::from(alpha >= 0.25),
                AlphaMode::Blend => alpha,
                _ => 1.0,
            };
            let [red, green, ..] = pixel(&image, x, 20).map(linear);
            assert!(
                (green - cover).abs().max((red + cover - 1.0).abs()) < 0.01,
                "{mode:?} {x}"
            );
            assert_eq!(depth[20 * 64 + x].is_finite(), cover > 0.0, "{mode:?} {x}");
        }
    }
}

#[test]
fn translucent_panes_blend_by_depth_in_whatever_order_they_come() {
    let panes = [
        (0.0, vec4(1.0, 0.0, 0.0, 0.5)),
        (1.0, vec4(0.0, 1.0, 0.0, 0.7)),
        (2.0, vec4(0.0, 0.0, 1.0, 0.4)),
        (3.0, vec4(1.0, 1.0, 0.0, 0.6)),
    ];
    let over = |behind: Vec3, pane: &(f64, Vec4)| behind.lerp(pane.1.truncate(), pane.1.w);
    let expected = panes.iter().fold(Vec3::new(1.0, 0.0, 1.0), over);
    for order in [[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]] {
        let square = |k: usize| {
            let corners = rectangle([-9.0, 9.0], [-9.0, 9.0]).into_iter();
            corners.map(move |p| p + DVec3::Z * (panes[k].0 + 0.2 * p.x))
        };
        let corners = order.into_iter().flat_map(square).collect();
        let mut mesh = Mesh::new(corners, (0..4u32).map(|i| 4 * i..4 * i + 4)).unwrap();
        let materials = order.map(|k| unlit(panes[k].1, AlphaMode::Blend));
        mesh.set_materials(materials.into(), (0..4).collect())
            .unwrap();
        let (polygons, materials) = (
            Polygons::new(gpu(), &mesh).unwrap(),
            Materials::of_mesh(gpu(), &mesh),
        );
        for antialias in [false, true] {
            let mut object = Object::new(polygons.origin(), polygons.draws());
            object.materials = Some(&materials);
            let image = picture(vec![object], &pixel_camera(), antialias);
            // Along the diagonal too, where two triangles share pixels.
            for (x, y) in (0..100).map(|i| (27 + i % 10, 27 + i / 10)) {
                let found = Vec4::from(pixel(&image, x, y).map(|byte| linear(byte) as f32));
                assert!(
                    found.truncate().abs_diff_eq(expected, 0.015),
                    "{order:?}: {found}"
                );
            }
        }
    }
}

#[test]
fn a_one_sided_face_is_seen_from_its_front_alone_even_in_a_mirror() {
    let mesh = wall(
        changed(Material::default(), |m| m.double_sided = false),
        1.0,
    );
    let (polygons, materials) = (
        Polygons::new(gpu(), &mesh).unwrap(),
        Materials::of_mesh(gpu(), &mesh),
    );
    for (scale, is_seen) in [
        (dvec3(1.0, 1.0, 1.0), true),
        (dvec3(-1.0, 1.0, -1.0), false),
        (dvec3(-1.0, 1.0, 1.0), true),
        (dvec3(1.0, 1.0, -1.0), false),
    ] {
        let mut object = Object::new(polygons.origin(), polygons.draws());
        (object.materials, object.axes) = (Some(&materials), DMat3::from_diagonal(scale));
        let depth =
            Renderer::new(gpu()).distances(&Scene::new(vec![object.clone()]), &pixel_camera());
        assert_eq!(depth.unwrap()[100].is_finite(), is_seen, "{scale}");
        let image = picture(vec![object], &pixel_camera(), false);
        assert_eq!(pixel(&image, 9, 9) != MAGENTA, is_seen, "{scale}");
    }
}

#[test]
fn moved_polygons_carry_their_own_normals() {
    let mut mesh = marume::lattice::shapes::torus(9, 7).unwrap().into_mesh();
    let leaning = |p: &DVec3| (*p + DVec3::Y).normalize().as_vec3();
    let normals = Vec::from_iter(mesh.positions().iter().map(leaning));
    mesh.set_normals(Some(Attribute::PerVertex(normals.clone())))
        .unwrap();
    let mut polygons = Polygons::new(gpu(), &mesh).unwrap();
    let buffer = polygons.animate().unwrap();

    let turn = DQuat::from_axis_angle(dvec3(0.6, 0.0, 0.8), 2.5);
    let moved = Vec::from_iter(mesh.positions().iter().map(|&p| turn * p));
    let local = Vec::from_iter(moved.iter().map(|&p| (p - polygons.origin()).as_vec3()));
    gpu()
        .queue()
        .write_buffer(&buffer, 0, bytemuck::cast_slice(&local));
    gpu().submit(|encoder| polygons.update(encoder));
    mesh.set_positions(moved).unwrap();
    let turned = normals.iter().map(|&n| turn.as_quat() * n).collect();
    mesh.set_normals(Some(Attribute::PerVertex(turned)))
        .unwrap();

    let mut options = CameraOptions::default();
    options.size = [96, 96];
    let camera = Camera::framing(mesh.positions(), &options).unwrap();
    let [carried, given] = [polygons, Polygons::new(gpu(), &mesh).unwrap()].map(|each| {
        picture(
            vec![Object::new(each.origin(), each.draws())],
            &camera,
            false,
        )
    });
    assert!(differences(&carried, &given) < 5);
}

/// Khronos' test models, from the front and with no shadows.
fn khronos(name: &str, view: &str) -> (Texture, Camera) {
    let (folder, file) = (
        tempfile::tempdir().unwrap(),
        corpus(&format!("assets/gltf/{name}.glb")),
    );
    let line = format!(
        "render {} --polygons --no-shadows {view} -o a.png",
        file.display()
    );
    let camera = serde_json::from_value(run(&folder, &line)["camera"].clone()).unwrap();
    (io::png::read(folder.path().join("a.png")).unwrap(), camera)
}

fn count(image: &Texture, test: impl Fn([u8; 4]) -> bool) -> usize {
    image.pixels().iter().filter(|&&pixel| test(pixel)).count()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn the_khronos_tests_show_their_green_ticks_and_no_red_cross() {
    for (name, view) in [
        ("TextureSettingsTest", "--eye 0,0,16"),
        ("AlphaBlendModeTest", "--eye 0,2,9"),
    ] {
        let (image, _) = khronos(name, view);
        let is_mostly = |k: usize, p: [u8; 4]| (0..3).all(|j| j == k || p[j] < p[k] / 2);
        assert!(count(&image, |p| is_mostly(1, p)) > 100, "{name}");
        assert_eq!(
            count(&image, |p| is_mostly(0, p) && p[0] > 100),
            0,
            "{name}"
        );
    }
}
