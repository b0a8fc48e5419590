//! Coverage, distance, scale and targets.

use marume::camera::Camera;
use marume::glam::{Affine3A, DVec3, Quat, Vec3, dvec2, dvec3, vec3};
use marume::gpu::Instance;
use marume::mesh::{Attribute, Bounds, Mesh, Texture};
use marume::render::{Background, Object, Polygons, Renderer, Scene};
use marume::wgpu::{self, TextureFormat, util::DeviceExt};

use super::{MAGENTA, differences, picture, pixel, pixel_camera, quad, rectangle};
use crate::support::{BOX_FACES, cramped_gpu, gpu};

fn cube(center: DVec3, half: f64) -> Mesh {
    let (min, max) = (center - half, center + half);
    Mesh::new(
        marume::camera::corners(Bounds { min, max }).into(),
        BOX_FACES,
    )
    .unwrap()
}

/// Where a ray enters a cube, by the slab method.
fn ray_cube(eye: DVec3, ray: DVec3, center: DVec3, half: f64) -> f64 {
    let [a, b] = [-half, half].map(|side| (center - eye + side) / ray);
    let (enter, leave) = (a.min(b).max_element(), a.max(b).min_element());
    if enter < leave { enter } else { f64::INFINITY }
}

fn object(polygons: &Polygons) -> Object<'_> {
    Object::new(polygons.origin(), polygons.draws())
}

fn picture_of(mesh: &Mesh, camera: &Camera, antialias: bool) -> Texture {
    picture(
        vec![object(&Polygons::new(gpu(), mesh).unwrap())],
        camera,
        antialias,
    )
}

#[test]
fn distances_and_pictures_are_the_same_at_any_scale_and_place() {
    let (mut renderer, mut first) = (Renderer::new(gpu()), None);
    for (scale, far) in [
        (1.0, 0.0),
        (1e-20, 0.0),
        (1e20, 0.0),
        (1.0, 3e9),
        (1e-3, 7e6),
    ] {
        let place = |p: DVec3| p * scale + dvec3(far, -far, 0.5 * far);
        // Each has an origin of its own, and the second pierces the first.
        let cubes = [
            (place(DVec3::ZERO), scale),
            (place(dvec3(1.1, 0.9, 0.6)), 0.5 * scale),
        ];
        let eye = place(dvec3(2.0, 2.5, 5.0));
        let camera = Camera::new(eye, cubes[0].0, DVec3::Y, 40.0, [75, 50]).unwrap();
        let drawn = cubes.map(|(center, half)| Polygons::new(gpu(), &cube(center, half)).unwrap());
        let mut scene = Scene::new(drawn.iter().map(object).collect());
        scene.floor = Bounds::around([place(DVec3::splat(-1.0)), place(DVec3::splat(1.6))]);

        let (mut hits, mut wrong) = (0, 0);
        for (i, found) in (0..).zip(renderer.distances(&scene, &camera).unwrap()) {
            let ray = camera.ray(dvec2(f64::from(i % 75), f64::from(i / 75)) + 0.5);
            let [a, b] = cubes.map(|(center, half)| ray_cube(eye, ray, center, half));
            let (found, expected) = (f64::from(found), a.min(b));
            hits += u32::from(expected.is_finite());
            wrong += u32::from(found != expected && (found - expected).abs() > 1e-4 * scale);
        }
        // The rasteriser snaps corners to as coarse a grid as 1/16 pixel, which may decide a pixel on an edge.
        assert!(
            hits > 700 && wrong <= 10,
            "{scale} at {far}: {wrong} of {hits}"
        );
        let image = renderer.image(&scene, &camera).unwrap();
        assert!(differences(&image, first.get_or_insert(image.clone())) <= 5);
    }
}

#[test]
fn without_antialiasing_a_pixel_is_covered_just_if_its_centre_is() {
    let mesh = quad(rectangle([-10.4, 5.6], [-3.6, 20.4]));
    let image = picture_of(&mesh, &pixel_camera(), false);
    for (i, &pixel) in image.pixels().iter().enumerate() {
        let inside = (22..38).contains(&(i % 64)) && (12..36).contains(&(i / 64));
        assert_eq!(pixel != MAGENTA, inside, "pixel {i}");
    }
}

#[test]
fn an_edge_through_a_pixel_gives_half_alpha_and_the_full_colour() {
    let polygons = Polygons::new(gpu(), &quad(rectangle([-10.0, 5.5], [-10.0, 10.0]))).unwrap();
    let mut scene = Scene::new(vec![object(&polygons)]);
    scene.background = Background::Transparent;
    let image = Renderer::new(gpu()).image(&scene, &pixel_camera()).unwrap();
    let [inside, edge, outside] = [36, 37, 38].map(|x| pixel(&image, x, 32));
    assert_eq!(
        (inside[3], edge[3].max(128), edge[3].min(127), outside[3]),
        (255, 128, 127, 0)
    );
    assert!((0..3).all(|i| inside[i].abs_diff(edge[i]) <= 3), "{edge:?}");
}

#[test]
fn both_sides_of_a_face_look_alike() {
    let corners = rectangle([-20.0, 20.0], [-20.0, 20.0]);
    let front = picture_of(&quad(corners.clone()), &pixel_camera(), true);
    assert_ne!(pixel(&front, 32, 32), MAGENTA);
    let mut back = quad(corners.into_iter().rev().collect());
    for normals in [None, Some(Attribute::PerVertex(vec![Vec3::NEG_Z; 4]))] {
        back.set_normals(normals).unwrap();
        assert_eq!(
            differences(&front, &picture_of(&back, &pixel_camera(), true)),
            0
        );
    }
}

#[test]
fn a_stretched_and_mirrored_instance_looks_like_a_mesh_moved_there() {
    let corners = vec![DVec3::X, DVec3::Y, DVec3::Z];
    let mut mesh = Mesh::new(corners.clone(), [[0u32, 1, 2]]).unwrap();
    let normals = Attribute::PerVertex(vec![Vec3::ONE.normalize(); 3]);
    mesh.set_normals(Some(normals)).unwrap();
    let (scale, turn) = (vec3(-30.0, 22.0, 5.0), Quat::from_rotation_y(0.4));
    let map = Affine3A::from_scale_rotation_translation(scale, turn, vec3(9.0, -7.0, -6.0));
    let rows = std::array::from_fn(|i| map.matrix3.row(i).extend(map.translation[i]).into());

    let mut draws = Polygons::new(gpu(), &mesh).unwrap().draws().to_vec();
    draws[0].instances = gpu()
        .device()
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::bytes_of(&Instance { rows }),
            usage: wgpu::BufferUsages::VERTEX,
        });
    let instanced = picture(
        vec![Object::new(DVec3::ZERO, &draws)],
        &pixel_camera(),
        false,
    );
    let moved = corners
        .iter()
        .map(|p| map.transform_point3(p.as_vec3()).as_dvec3());
    mesh.set_positions(moved.collect()).unwrap();
    assert!(instanced.pixels().iter().filter(|&&p| p != MAGENTA).count() > 100);
    assert!(differences(&instanced, &picture_of(&mesh, &pixel_camera(), false)) <= 1);
}

#[test]
fn a_mesh_above_one_binding_is_drawn_whole_and_follows_its_positions() {
    let small = cramped_gpu(1 << 14);
    let positions = (0..33 * 33).map(|i| dvec3(f64::from(i % 33), f64::from(i / 33), 0.0));
    let starts = (0..33 * 32u32).filter(|i| i % 33 < 32);
    let mesh = Mesh::new(
        positions.collect(),
        starts.map(|i| [i, i + 1, i + 34, i + 33]),
    )
    .unwrap();
    let mut polygons = Polygons::new(&small, &mesh).unwrap();
    assert!(polygons.draws().len() > 10);

    let moved = Vec::from_iter(
        mesh.positions()
            .iter()
            .map(|p| (p - DVec3::X * 32.0).as_vec3()),
    );
    let buffer = polygons.animate().unwrap();
    (small.queue()).write_buffer(&buffer, 0, bytemuck::cast_slice(&moved));
    small.submit(|encoder| polygons.update(encoder));
    let scene = Scene::new(vec![object(&polygons)]);
    let distances = Renderer::new(&small).distances(&scene, &pixel_camera());
    for (i, distance) in distances.unwrap().into_iter().enumerate() {
        assert_eq!(
            distance.is_finite(),
            i % 64 < 32 && i / 64 < 32,
            "pixel {i}"
        );
    }
}

#[test]
fn the_shadow_lies_under_the_model_and_is_not_seen_from_below() {
    // The box reaches far to the right of the cube, which floats above its floor.
    let polygons = Polygons::new(gpu(), &cube(dvec3(-2.0, 2.0, 0.0), 1.0)).unwrap();
    let mut renderer = Renderer::new(gpu());
    let mut darkening = |eye_height: f64, point: DVec3| {
        let eye = dvec3(0.0, eye_height, 12.0);
        let camera = Camera::new(eye, DVec3::ZERO, DVec3::Y, 40.0, [64, 64]).unwrap();
        let seen = camera.project(point).unwrap();
        let floors = [
            None,
            Bounds::around([dvec3(-3.0, 0.0, -1.0), dvec3(3.0, 3.0, 4.0)]),
        ];
        let [bare, shaded] = floors.map(|floor| {
            let mut scene = Scene::new(vec![object(&polygons)]);
            scene.floor = floor;
            let image = renderer.image(&scene, &camera).unwrap();
            pixel(&image, seen.x as usize, seen.y as usize)[1]
        });
        bare - shaded
    };
    assert!(darkening(5.0, dvec3(-2.0, 0.0, 0.0)) > 30);
    assert_eq!(darkening(5.0, dvec3(2.0, 0.0, 0.0)), 0);
    assert_eq!(darkening(5.0, dvec3(-2.0, 0.0, 3.0)), 0);
    assert_eq!(darkening(-5.0, dvec3(-2.0, 0.0, 0.0)), 0);
}

#[test]
fn a_target_that_is_not_srgb_gets_the_same_bytes_and_a_wrong_size_is_refused() {
    let polygons = Polygons::new(gpu(), &cube(DVec3::splat(-9.0), 7.0)).unwrap();
    let (mut renderer, mut camera) = (Renderer::new(gpu()), pixel_camera());
    let mut scene = Scene::new(vec![object(&polygons)]);
    (scene.background, scene.antialias) = (Background::Color([10, 120, 200]), false);
    let expected = renderer.image(&scene, &camera).unwrap();
    assert_eq!(pixel(&expected, 63, 0), [10, 120, 200, 255]);

    let (device, format) = (gpu().device(), TextureFormat::Rgba8Unorm);
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: 64,
            height: 64,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 64 * 256,
        usage: wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let view = texture.create_view(&Default::default());
    gpu().submit(|encoder| {
        renderer
            .draw(encoder, &scene, &camera, &view, format)
            .unwrap();
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(256),
            ..Default::default()
        };
        let to = wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout,
        };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), to, texture.size());
    });
    let found = Texture::new(64, 64, gpu().read(&buffer, 64 * 64).unwrap()).unwrap();
    assert_eq!(differences(&found, &expected), 0);

    camera.resize([9000, 1]);
    let refused = gpu().submit(|encoder| renderer.draw(encoder, &scene, &camera, &view, format));
    assert!(refused.unwrap_err().to_string().contains("9000x1"));
    let refused = renderer.image(&scene, &camera).unwrap_err();
    assert!(refused.to_string().contains("at most 8192"));
}
