//! Compiling pipelines before they are needed, by drawing and editing tiny models of every kind.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2};

use super::{Frame, GpuScene, GpuSceneOptions, Object};
use crate::camera::{Camera, CameraOptions};
use crate::deform::ffd::{Resampler, Sampling, Warp};
use crate::deform::{self, Cage, MorphTarget};
use crate::gpu::Gpu;
use crate::lattice::{EdgeShape, Lattice, Scheme};
use crate::mesh::{AlphaMode, Attribute, Material, Mesh, Texture, VertexId};
use crate::model::MeshModel;
use crate::smooth::{self, Design, Filter, Smoother};
use crate::voxel::{self, Dab, Tool, Voxels};
use crate::{Result, Watch, metaball};

const PICTURE_SIDE: u32 = 16;
const VOLUME_SIDE: u32 = 16;

/// Compiles the pipelines that a [`GpuScene`] with these options draws and picks with, and those of
/// the brushes, cages and designs. Call it on another thread with a clone of the [`Gpu`].
///
/// A pipeline is otherwise compiled by the first call that needs it, which can take seconds.
///
/// # Errors
/// If the device fails, or the job is cancelled.
#[doc(alias = "precompile")]
pub fn warm_up(gpu: &Gpu, options: &GpuSceneOptions, watch: Watch<'_>) -> Result<()> {
    let objects = objects(gpu)?;
    let mut shown = GpuScene::new(gpu, options);
    for (k, object) in objects.iter().enumerate() {
        let share = |k: usize| 0.8 * k as f64 / objects.len() as f64;
        shown.update(std::slice::from_ref(object))?;
        draw(&mut shown, watch.part(share(k)..share(k + 1)))?;
    }
    edit(gpu, watch.part(0.8..1.0))
}

fn objects(gpu: &Gpu) -> Result<Vec<Object>> {
    let (lattice, mut rig) = deform::sample::octopus();
    let offsets = lattice.mesh().positions().iter().map(|p| 0.1 * *p);
    rig.morphs.push(MorphTarget::new("", offsets));
    let mut rigged = MeshModel::surface(lattice);
    rigged.motion = Arc::new(rig.into());

    let plain = MeshModel::surface(pyramid()?);
    let mut cage = plain.clone();
    cage.lattice.set_scheme(Scheme::CatmullClark);
    let mut mesh = pyramid()?.into_mesh();
    mesh.set_uvs(Some(Attribute::PerVertex(vec![
        Vec2::ZERO;
        mesh.positions().len()
    ])))?;
    let painted = MeshModel::surface(mesh.into());
    let mut textured = painted.clone();
    textured.set_texture(Texture::new(1, 1, vec![[255; 4]])?.into())?;
    let polygons = MeshModel::polygons(pyramid()?.into_mesh());
    // Those of a glTF file are mostly one-sided.
    let mut imported = textured.clone();
    let one_sided = Material {
        double_sided: false,
        ..textured.lattice.mesh().materials()[0].clone()
    };
    let mut blended = one_sided.clone();
    blended.alpha_mode = AlphaMode::Blend;
    let mut mapped = one_sided.clone();
    mapped.normal_map = mapped.texture.clone().map(Into::into);
    (imported.lattice).set_materials(vec![one_sided, blended, mapped], vec![0, 0, 1, 1, 2])?;

    let meshes = [plain, polygons, cage, rigged, painted, textured, imported];
    let mut objects = Vec::from(meshes.map(|model| Object::new("", model)));
    let balls = [metaball::sample::bear(), metaball::sample::figure()];
    objects.extend(balls.map(|model| Object::new("", model)));
    let volume = Object::new("", voxel::sample::clay(gpu, VOLUME_SIDE)?);
    let mut translucent = volume.clone();
    translucent.display.translucent = true;
    objects.extend([volume, translucent]);
    Ok(objects)
}

/// With faces that are no quads, a crease, a weight and a straight corner, for their kernels.
fn pyramid() -> Result<Lattice> {
    let positions = [
        [-1, 0, -1],
        [1, 0, -1],
        [1, 0, 1],
        [-1, 0, 1],
        [0, 2, 0],
        [0, 0, -1],
    ];
    let positions = positions.map(|p| DVec3::from(p.map(f64::from)));
    let faces: [&[u32]; 5] = [
        &[0, 5, 1, 2, 3],
        &[1, 5, 0, 4],
        &[2, 1, 4],
        &[3, 2, 4],
        &[0, 3, 4],
    ];
    let mut lattice = Lattice::new(Mesh::new(positions.into(), faces.map(<[u32]>::to_vec))?);
    lattice.edit_edge(VertexId(2), VertexId(3), |edge| {
        edge.sharpness = EdgeShape::CREASE
    })?;
    lattice.edit_vertex(VertexId(4), |vertex| vertex.weight = 0.5)?;
    Ok(lattice)
}

fn draw(shown: &mut GpuScene, watch: Watch<'_>) -> Result<()> {
    let view = CameraOptions {
        size: [PICTURE_SIDE; 2],
        ..CameraOptions::default()
    };
    let mut frame = Frame::new(Camera::framing(&shown.extent(), &view)?, Some(0.5));
    let settings = &mut frame.settings;
    (settings.lattice, settings.outlines, settings.wireframe) = (true, true, true);
    for (antialias, done) in [(true, 0.0), (false, 0.5)] {
        watch.report(done)?;
        frame.settings.antialias = antialias;
        shown.image(&frame, Watch::NONE)?;
    }
    let middle = DVec2::splat(f64::from(PICTURE_SIDE) / 2.0);
    shown.pick(&frame, middle, |_| true).map(drop)
}

fn edit(gpu: &Gpu, watch: Watch<'_>) -> Result<()> {
    watch.report(0.0)?;
    let clay = voxel::sample::clay(gpu, VOLUME_SIDE)?;
    let mut voxels = Voxels::new(gpu, &clay)?;
    let grid = *clay.grid();
    let mut cage = Cage::new(grid.bounds(), [1; 3])?;
    cage.move_point([1; 3], 0.1 * DVec3::X)?;
    let mut resampler = Resampler::new(gpu, grid, Sampling::Trilinear, 0.0)?;
    resampler.resample(&voxels, &Warp::new(&cage)?, watch.part(0.0..0.25))?;
    for tool in [Tool::Smooth, Tool::Carve, Tool::Add] {
        voxels.dab(&Dab::new(tool, 0.7 * DVec3::X, 0.5))?;
    }
    let stroke = voxels.end_stroke(&clay)?;
    voxels.revert(&stroke)?;

    let mut smoother = Smoother::new(gpu, pyramid()?.mesh(), &Default::default())?;
    smoother.dab(
        &[(VertexId(4), 1.0)],
        &Filter::default(),
        watch.part(0.5..0.75),
    )?;
    let mut plan = smooth::sample::face();
    plan.constraints.retain(|constraint| constraint.level == 0);
    plan.levels = 1;
    Design::new(gpu, plan, watch.part(0.75..1.0))?;
    watch.report(1.0)
}
