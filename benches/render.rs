//! What shadows, ambient occlusion and each kind of material add to a frame.

use std::sync::Arc;

use marume::camera::{Camera, CameraOptions};
use marume::glam::Vec2;
use marume::gpu::{Gpu, GpuOptions};
use marume::lattice::shapes;
use marume::mesh::{AlphaMode, Attribute, Material, Texture};
use marume::model::MeshModel;
use marume::scene::{Frame, GpuScene, Object};
use marume::{Result, Watch};

#[path = "support/timing.rs"]
mod timing;
use timing::median_ms;

fn torus(material: Material) -> Result<Object> {
    let mut mesh = shapes::torus(24, 12)?.into_mesh();
    let uvs = (mesh.positions().iter()).map(|p| Vec2::new(p.x as f32, p.z as f32));
    mesh.set_uvs(Some(Attribute::PerVertex(uvs.collect())))?;
    mesh.set_materials(vec![material], vec![0; mesh.face_count()])?;
    Ok(Object::new("", MeshModel::surface(mesh.into())))
}

fn materials() -> Result<[(&'static str, Material); 4]> {
    let texels = (0..1 << 20).map(|i: u32| [(i % 251) as u8, (i / 4096) as u8, 240, 128]);
    let image = Arc::new(Texture::new(1024, 1024, texels.collect())?);
    let mut textured = Material::default();
    textured.texture = Some(image.clone());
    let (mut mapped, map) = (textured.clone(), Some(image.into()));
    (mapped.normal_map, mapped.metallic_roughness_map) = (map.clone(), map.clone());
    (mapped.occlusion_map, mapped.emissive_map) = (map.clone(), map);
    let mut blended = textured.clone();
    blended.alpha_mode = AlphaMode::Blend;
    Ok([
        ("a colour", Material::default()),
        ("a texture", textured),
        ("five maps", mapped),
        ("blended", blended),
    ])
}

fn main() -> Result<()> {
    let gpu = Gpu::new(&GpuOptions::default())?;
    println!("{gpu:?}: milliseconds for a frame of 1280 x 720, read back");
    println!(
        "{:10}{:>10}{:>10}{:>10}{:>10}",
        "", "plain", "shadows", "occlusion", "both"
    );
    for (name, material) in materials()? {
        let mut scene = GpuScene::new(&gpu, &Default::default());
        scene.update(&[torus(material)?])?;
        let mut view = CameraOptions::default();
        view.size = [1280, 720];
        let mut frame = Frame::new(Camera::framing(&scene.extent(), &view)?, None);
        print!("{name:10}");
        for shading in [(false, false), (true, false), (false, true), (true, true)] {
            (frame.settings.shadows, frame.settings.ambient_occlusion) = shading;
            let time = median_ms(&gpu, 7, || scene.image(&frame, Watch::NONE).map(drop))?;
            print!("{time:10.0}");
        }
        println!();
    }
    Ok(())
}
