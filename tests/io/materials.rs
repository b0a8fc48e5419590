//! Materials and images through glTF, MTL, X3D and `.mrl`.

use std::path::Path;
use std::sync::Arc;

use base64::Engine;
use marume::glam::{Affine2, Vec2, Vec3, Vec4, vec4};
use marume::io::{self, Model};
use marume::mesh::{AlphaMode, Material, Texture, TextureFilter, TextureMap, Wrap};
use serde_json::{Value, json};

use super::mrl::models::{dressed_in, house};
use crate::support::{assert_says, run};

fn case(name: &str) -> std::path::PathBuf {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/io/materials")).join(name)
}

fn only_material(model: &Model) -> &Material {
    let [material] = model.lattice.mesh().materials() else {
        panic!("{:?}", model.lattice.mesh().materials());
    };
    material
}

fn image(pixels: &[[u8; 4]]) -> Arc<Texture> {
    Arc::new(Texture::new(pixels.len() as u32, 1, pixels.into()).unwrap())
}

/// Materials that have between them every map, mode and sampler.
pub fn wardrobe() -> Vec<Material> {
    let map = |pixels: &[[u8; 4]]| Some(TextureMap::from(image(pixels)));
    let mut all = vec![Material::default(); 4];
    for (material, name) in all.iter_mut().zip(["metal", "leaf", "glass", "sign"]) {
        material.name = name.into();
    }
    let [metal, leaf, glass, sign] = &mut all[..] else {
        unreachable!()
    };
    (metal.metallic, metal.roughness, metal.double_sided) = (1.0, 1.0, false);
    (metal.texture, metal.alpha_mode) = (
        Some(image(&[[240, 190, 90, 255], [200, 200, 210, 250]])),
        AlphaMode::Opaque,
    );
    metal.metallic_roughness_map = map(&[[255, 90, 255, 255], [255, 200, 30, 255]]);
    (metal.normal_map, metal.normal_scale) =
        (map(&[[170, 128, 245, 255], [100, 90, 245, 255]]), 0.75);
    (metal.occlusion_map, metal.occlusion_strength) = (map(&[[255; 4], [90, 90, 90, 255]]), 0.5);
    (leaf.texture, leaf.alpha_mode) = (
        Some(image(&[[40, 160, 50, 255], [40, 160, 50, 0]])),
        AlphaMode::Mask(0.25),
    );
    leaf.sampler.wrap = [Wrap::Mirror, Wrap::Clamp];
    leaf.sampler.transform =
        Affine2::from_scale_angle_translation(Vec2::new(4.0, 2.0), 0.0, Vec2::new(0.5, 0.25));
    (glass.color, glass.alpha_mode) = (vec4(0.0, 1.0, 1.0, 0.5), AlphaMode::Blend);
    (glass.emissive, glass.emissive_map) = (Vec3::X, map(&[[90, 0, 0, 255], [0, 0, 0, 255]]));
    (sign.texture, sign.unlit) = (Some(image(&[[255, 0, 0, 255], [255, 255, 0, 255]])), true);
    (sign.sampler.mag_filter, sign.sampler.mipmap_filter) = (TextureFilter::Nearest, None);
    sign.roughness = 1.0;
    all
}

/// What comes back from a format, and what writing it warned of.
fn through(extension: &str, materials: Vec<Material>) -> (Vec<Material>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("a.{extension}"));
    let warnings = io::write(&path, &dressed_in(house(), materials).lattice).unwrap();
    let back = io::read(path).unwrap();
    assert_eq!(back.warnings, [""; 0], "{extension}");
    (
        back.lattice.mesh().materials().to_vec(),
        warnings.join("\n"),
    )
}

#[test]
fn gltf_x3d_and_mrl_keep_every_part_of_a_material() {
    for extension in ["glb", "gltf", "x3d", "x3dv", "mrl"] {
        let (back, warnings) = through(extension, wardrobe());
        assert_eq!(back.len(), 4);
        assert!(!warnings.contains("material"), "{extension}: {warnings}");
        for (back, mut given) in back.into_iter().zip(wardrobe()) {
            // These put a transform into the texture coordinates.
            if extension != "mrl" {
                given.sampler.transform = Affine2::IDENTITY;
            }
            assert_eq!(back, given, "{extension}");
        }
    }
}

#[test]
fn a_texture_transform_lands_on_the_same_texels_in_every_format() {
    let given = dressed_in(house(), vec![wardrobe().remove(1)]);
    let looked_up = |model: &Model| {
        let (mesh, transform) = (model.lattice.mesh(), only_material(model).sampler.transform);
        let uvs = mesh
            .uvs()
            .unwrap()
            .values()
            .iter()
            .map(|&uv| transform.transform_point2(uv));
        uvs.fold([Vec2::MAX, Vec2::MIN], |[low, high], uv| {
            [low.min(uv), high.max(uv)]
        })
    };
    for name in ["a.glb", "a.obj", "a.wrl", "a.x3d"] {
        let folder = tempfile::tempdir().unwrap();
        io::write(folder.path().join(name), &given.lattice).unwrap();
        let back = looked_up(&io::read(folder.path().join(name)).unwrap());
        assert!(
            (back.iter().zip(looked_up(&given))).all(|(a, b)| a.abs_diff_eq(b, 1e-5)),
            "{name}"
        );
    }
}

#[test]
fn maps_with_transforms_of_their_own_keep_them_in_gltf() {
    let mut given = wardrobe().remove(0);
    let own = Affine2::from_scale_angle_translation(Vec2::new(3.0, -2.0), 0.4, Vec2::new(0.1, 0.7));
    given.normal_map.as_mut().unwrap().sampler.transform = own;
    let (back, _) = through("glb", vec![given]);
    assert!(
        back[0]
            .normal_map
            .as_ref()
            .unwrap()
            .sampler
            .transform
            .abs_diff_eq(own, 1e-5)
    );
    assert_eq!(back[0].sampler.transform, Affine2::IDENTITY);
}

#[test]
fn mtl_keeps_the_maps_and_every_poorer_format_names_what_it_loses() {
    let (back, warnings) = through("obj", wardrobe());
    let given = wardrobe();
    assert_eq!(
        (&back[0].normal_map, back[0].normal_scale),
        (&given[0].normal_map, 0.75)
    );
    assert_eq!(
        back[0].metallic_roughness_map,
        given[0].metallic_roughness_map
    );
    assert_eq!(
        back[0].occlusion_map.as_ref().unwrap().texture.pixels()[1][0],
        173
    );
    assert_eq!(
        (&back[2].emissive_map, back[2].emissive),
        (&given[2].emissive_map, Vec3::X)
    );
    let modes = Vec::from_iter(back.iter().map(|material| material.alpha_mode));
    assert_eq!(
        modes[..3],
        [AlphaMode::Opaque, AlphaMode::Blend, AlphaMode::Blend]
    );
    for lost in [
        "alpha masks",
        "one-sidedness",
        "unlit",
        "wrap modes",
        "unsmoothed",
    ] {
        assert!(warnings.contains(lost), "{warnings}");
    }
    let (back, warnings) = through("wrl", wardrobe());
    assert!(!back[0].double_sided && back[1].sampler.wrap[1] == Wrap::Clamp);
    for lost in [
        "metalness",
        "normal maps",
        "occlusion maps",
        "emissive maps",
        "alpha modes",
    ] {
        assert!(warnings.contains(lost), "{warnings}");
    }
    assert!(
        through("ply", vec![wardrobe().remove(0)])
            .1
            .contains("materials, apart from")
    );
}

/// The JSON of a file converted to glTF.
fn as_gltf(name: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let model = io::read(case(name)).unwrap();
    assert_eq!(model.warnings, [""; 0], "{name}");
    io::write(folder.path().join("a.gltf"), &model.lattice).unwrap();
    serde_json::from_slice(&std::fs::read(folder.path().join("a.gltf")).unwrap()).unwrap()
}

#[test]
fn gltf_comes_out_as_it_went_in() {
    let material = &as_gltf("gltf_pbr_maps.gltf")["materials"][0];
    let packed = &material["pbrMetallicRoughness"]["metallicRoughnessTexture"]["index"];
    assert!(packed.is_u64() && *packed == material["occlusionTexture"]["index"]);
    assert!(material["normalTexture"].is_object() && material["doubleSided"] == false);
    assert!((material["emissiveFactor"][1].as_f64().unwrap() - 0.2).abs() < 1e-6);
    assert_eq!(
        as_gltf("gltf_opaque_alpha.gltf")["materials"][0]["alphaMode"],
        "OPAQUE"
    );
    let sampler = json!({"wrapS": 33071, "wrapT": 33071, "magFilter": 9728, "minFilter": 9987});
    assert_eq!(as_gltf("gltf_clamp.gltf")["samplers"], json!([sampler]));
    let webp = as_gltf("gltf_webp.gltf");
    assert_eq!(webp["images"][0]["mimeType"], "image/webp");
    assert_eq!(webp["extensionsRequired"], json!(["EXT_texture_webp"]));
    let colored = &as_gltf("ply_vcolor.ply")["materials"][0];
    assert!(
        colored["pbrMetallicRoughness"]["metallicFactor"] == 0.0 && colored["doubleSided"] == true
    );
}

#[test]
fn a_map_that_cannot_be_used_is_named_and_leaves_no_solid_metal_or_glow() {
    let whole: Value =
        serde_json::from_slice(&std::fs::read(case("gltf_pbr_maps.gltf")).unwrap()).unwrap();
    let read = |change: &dyn Fn(&mut Value)| {
        let mut json = whole.clone();
        json["materials"][0]["emissiveTexture"] = json!({"index": 1});
        change(&mut json);
        let model = super::model("a.gltf", json.to_string());
        (only_material(&model).clone(), model.warnings.join("\n"))
    };
    let (material, warnings) = read(&|json| json["images"][1]["uri"] = "gone.png".into());
    assert_eq!((material.metallic, material.emissive), (0.0, Vec3::ZERO));
    assert!(warnings.contains("gone.png"), "{warnings}");
    let (material, warnings) = read(&|json| {
        json["materials"][0]["pbrMetallicRoughness"]["metallicRoughnessTexture"]["texCoord"] =
            1.into();
        json["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = 1.into();
    });
    // The map's one pixel is (255, 128, 0).
    assert_eq!(
        (material.roughness, material.metallic),
        (128.0 / 255.0, 0.0)
    );
    assert!(warnings.contains("metallicRoughnessTexture") && warnings.contains("TEXCOORD_1"));
}

#[test]
fn a_jpeg_stays_the_same_bytes_in_every_file() {
    let (folder, photo) = (
        tempfile::tempdir().unwrap(),
        std::fs::read(case("photo.jpg")).unwrap(),
    );
    let holds = |bytes: &[u8]| bytes.windows(photo.len()).any(|part| part == photo);
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    let mut from = case("obj_jpeg.obj").display().to_string();
    for name in [
        "a.glb", "b.mrl", "c.marume", "d.x3d", "e.ply", "f.obj", "g.glb",
    ] {
        run(&folder, &format!("convert {from} -o {name}"));
        from = name.into();
    }
    assert!(holds(&read("g.glb")));
    for name in ["a.glb", "b.mrl"] {
        assert!(
            holds(&read(name)) && read(name).len() < photo.len() + 2000,
            "{name}"
        );
    }
    run(&folder, "publish a.glb -o a.html");
    let page = String::from_utf8(read("a.html")).unwrap();
    let model = page
        .split("src=\"data:;base64,")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    assert!(holds(
        &base64::engine::general_purpose::STANDARD
            .decode(model)
            .unwrap()
    ));
}

#[test]
fn webp_bmp_and_tga_are_read_and_no_truncation_of_an_image_does_harm() {
    let folder = tempfile::tempdir().unwrap();
    // The same 3 x 2 pixels, written by Pillow and ImageMagick.
    let colors = [
        [255, 0, 0],
        [0, 255, 0],
        [0, 0, 255],
        [9, 9, 9],
        [200, 100, 50],
        [255, 255, 255],
    ];
    let expected = colors.map(|[r, g, b]| [r, g, b, 255]);
    let smallest = io::png::read(case("tex.bmp")).unwrap();
    assert_eq!(smallest.pixels(), [[255, 0, 0, 255]]);
    for name in [
        "six.webp",
        "six.bmp",
        "six-palette.bmp",
        "six-32.bmp",
        "six-4.bmp",
        "six-rle.bmp",
        "six.tga",
    ] {
        assert_eq!(
            io::png::read(case(name)).unwrap().pixels(),
            expected,
            "{name}"
        );
        let (whole, cut) = (std::fs::read(case(name)).unwrap(), folder.path().join(name));
        for length in 0..whole.len() {
            std::fs::write(&cut, &whole[..length]).unwrap();
            match io::png::read(&cut) {
                Ok(read) => assert_eq!(read.pixels(), expected, "{length} bytes of {name}"),
                Err(error) => assert!(error.to_string().contains(name)),
            }
        }
    }
}

/// The one material of a library, beside images of these names.
fn mtl(lines: &str, images: &[(&str, &[[u8; 4]])]) -> (Material, Vec<String>) {
    library(&format!("newmtl m\n{lines}\n"), images)
}

fn library(text: &str, images: &[(&str, &[[u8; 4]])]) -> (Material, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.mtl"), text).unwrap();
    for (name, pixels) in images {
        io::png::write(folder.path().join(name), &image(pixels)).unwrap();
    }
    let obj = b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1\n";
    let model = io::decode(folder.path().join("a.obj"), obj).unwrap();
    (only_material(&model).clone(), model.warnings)
}

#[test]
fn the_grey_maps_of_mtl_are_packed_as_gltf_has_them() {
    let grey = |value| [value, value, value, 255];
    let images: &[(&str, &[_])] = &[
        ("c.png", &[[10, 20, 30, 255]]),
        ("a.png", &[grey(50), grey(250)]),
        ("b.png", &[grey(70)]),
    ];
    let lines = "Kd 0.6 0.6 0.6\nKe 4 2 0\nmap_Kd -clamp on -s 2 3 c.png\nmap_d -clamp on -s 2 3 a.png\nmap_Pr a.png\nmap_Pm b.png";
    let (material, warnings) = mtl(lines, images);
    assert_eq!(warnings, [""; 0]);
    assert_eq!(
        (material.color, material.alpha_mode),
        (Vec4::ONE, AlphaMode::Blend)
    );
    assert_eq!(
        material.texture.unwrap().pixels(),
        [[10, 20, 30, 50], [10, 20, 30, 250]]
    );
    assert_eq!(material.sampler.wrap, [Wrap::Clamp; 2]);
    assert_eq!(
        material.sampler.transform,
        Affine2::from_scale(Vec2::new(2.0, 3.0))
    );
    let packed = material.metallic_roughness_map.unwrap().texture;
    assert_eq!(packed.pixels(), [[255, 50, 70, 255], [255, 250, 70, 255]]);
    assert_eq!((material.roughness, material.metallic), (1.0, 1.0));
    assert_eq!(
        (material.emissive, material.emissive_strength),
        (Vec3::new(1.0, 0.5, 0.0), 4.0)
    );

    let (material, warnings) = mtl(
        "Kd 1 0.5 0.5\nKs 0.5 0.5 0.5\nPs 0\nPc 1\nmap_Kd c.png\nmap_Ka c.png\ndisp a.png\nmap_Ks a.png",
        images,
    );
    assert_eq!(material.color, vec4(1.0, 0.5, 0.5, 1.0));
    assert_eq!(
        warnings,
        ["skipped material properties: `Pc`, `disp`, `map_Ks`"]
    );
}

#[test]
fn a_bump_map_is_taken_for_normals_or_turned_into_them() {
    let normals: &[_] = &[[140, 120, 250, 255]];
    let (material, _) = mtl("map_Bump -bm 0.5 n.png", &[("n.png", normals)]);
    assert_eq!(
        (
            material.normal_map.unwrap().texture.pixels(),
            material.normal_scale
        ),
        (normals, 0.5)
    );
    // From black to white across the image: a slope of a hundredth.
    let ramp = Vec::from_iter((0..=255).map(|x| [x, x, x, 255]));
    let (material, _) = mtl("bump h.png", &[("h.png", &ramp)]);
    assert_eq!(
        material.normal_map.unwrap().texture.pixels()[100],
        [126, 128, 255, 255]
    );
}

#[test]
fn x3d_says_sides_glow_and_alpha_in_its_own_ways() {
    let read = |look: &str, geometry: &str| {
        let faces = "coord Coordinate { point [0 0 0, 1 0 0, 0 1 0] } coordIndex [0 1 2]";
        let text = format!(
            "#X3D V4.0 utf8\nShape {{ appearance Appearance {{ {look} }} geometry IndexedFaceSet {{ {faces} {geometry} }} }}"
        );
        let model = super::model("a.x3dv", text);
        (only_material(&model).clone(), model.warnings)
    };
    let (material, _) = read(
        "material Material { emissiveColor 0 1 0 transparency 0.25 }",
        "",
    );
    assert_eq!(
        (
            material.emissive,
            material.alpha_mode,
            material.double_sided
        ),
        (Vec3::Y, AlphaMode::Blend, false)
    );
    let (material, _) = read(
        "",
        "solid FALSE color ColorRGBA { color [1 0 0 0.5, 1 0 0 1, 1 0 0 1] }",
    );
    assert_eq!(
        (material.alpha_mode, material.double_sided),
        (AlphaMode::Blend, true)
    );
    let (_, warnings) = read(
        "material Material { specularTexture PixelTexture { image 1 1 1 0xff } }",
        "",
    );
    assert_eq!(warnings, ["skipped the material field: `specularTexture`"]);
}

#[test]
fn a_slip_in_a_gltf_material_costs_that_value_alone() {
    let whole: Value =
        serde_json::from_slice(&std::fs::read(case("gltf_pbr_maps.gltf")).unwrap()).unwrap();
    for (key, value) in [
        ("normalTexture", json!({"index": 99})),
        ("normalTexture", json!({"index": -1})),
        ("normalTexture", json!({})),
        ("doubleSided", json!(1)),
        ("emissiveFactor", json!([1, 1, 1, 1])),
    ] {
        let mut json = whole.clone();
        json["materials"][0][key] = value;
        let model = super::model("a.gltf", json.to_string());
        let material = only_material(&model);
        assert!(
            material.texture.is_some() && model.warnings[0].contains(key),
            "{:?}",
            model.warnings
        );
        assert_eq!(material.normal_map.is_none(), key == "normalTexture");
    }
    let mut json = whole;
    let gold = json!({"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 1, 0]});
    json["materials"] = json!([{"extensions": {"KHR_materials_pbrSpecularGlossiness": gold}}]);
    let gold = only_material(&super::model("a.gltf", json.to_string())).clone();
    assert_eq!((gold.metallic, gold.color), (1.0, vec4(1.0, 1.0, 0.0, 1.0)));
}

#[test]
fn a_jpeg_that_is_cut_short_is_not_passed_on() {
    let (folder, photo) = (
        tempfile::tempdir().unwrap(),
        std::fs::read(case("photo.jpg")).unwrap(),
    );
    std::fs::write(folder.path().join("photo.jpg"), &photo[..photo.len() - 2]).unwrap();
    for name in ["obj_jpeg.obj", "obj_jpeg.mtl"] {
        std::fs::copy(case(name), folder.path().join(name)).unwrap();
    }
    assert_says(
        &folder,
        "convert obj_jpeg.obj -o a.gltf",
        0,
        "`photo.jpg` is cut short",
    );
    assert!(
        std::fs::read_to_string(folder.path().join("a.gltf"))
            .unwrap()
            .contains("image/png")
    );
}

#[test]
fn the_habits_of_exporters_are_allowed_for() {
    let images: &[(&str, &[_])] = &[
        ("01 a b.png", &[[10, 20, 30, 40]]),
        ("n.png", &[[128, 128, 255, 255]]),
    ];
    let (material, warnings) = mtl(
        "Ke 1 1 1\nmap_Kd -s 2 2 2 01 a b.png\nbump n.png -bm 0.25",
        images,
    );
    assert_eq!(
        (
            material.emissive,
            material.normal_scale,
            material.alpha_mode
        ),
        (Vec3::ZERO, 0.25, AlphaMode::Opaque)
    );
    assert!(
        warnings.len() == 1 && warnings[0].contains("`Ke`"),
        "{warnings:?}"
    );
    let (material, warnings) = library(
        "# Blender 4.2 MTL File\nnewmtl m\nKa 0.75 0.75 0.75\nKd 1 0.214041 0\nillum 3\n",
        &[],
    );
    assert!(warnings.is_empty() && material.color.abs_diff_eq(vec4(1.0, 0.5, 0.0, 1.0), 1e-5));
    assert_eq!(material.metallic, 0.75);
}

#[test]
fn alpha_that_means_nothing_stays_opaque_through_formats_that_do_not_say() {
    for extension in ["ply", "3mf", "obj"] {
        let (back, _) = through(extension, vec![wardrobe().remove(0)]);
        assert_eq!(back[0].alpha_mode, AlphaMode::Opaque, "{extension}");
    }
}

#[test]
fn a_mesh_with_no_material_or_unit_is_no_metal_in_gltf_and_comes_back_with_neither() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.gltf", "a.wrl", "a.x3d"] {
        io::write(folder.path().join(name), &house().into()).unwrap();
        let back = io::read(folder.path().join(name)).unwrap();
        assert_eq!(
            (back.lattice.mesh().materials(), back.unit),
            (&[][..], None),
            "{name}"
        );
    }
    let json: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("a.gltf")).unwrap()).unwrap();
    assert_eq!(
        json["materials"][0]["pbrMetallicRoughness"]["metallicFactor"],
        0.0
    );
}
